// Generates Prisma's client from schema.prisma, with no download and no call home.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';

const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
// Prisma downloads its engine for migrations unless a file is named. Generating never runs that file.
const env = { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: prisma };
execFileSync(process.execPath, [prisma, 'generate', '--no-hints'], { env });
