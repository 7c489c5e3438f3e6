import { describe } from 'vitest';
import { contract } from './contract.js';
import { FRAMEWORKS } from './frameworks.js';

describe.each(Object.keys(FRAMEWORKS))('%s', (name) => contract(FRAMEWORKS[name]));
