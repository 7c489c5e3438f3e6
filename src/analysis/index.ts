export { compare } from './compare.js';
export { findAccess } from './find-access.js';

export type { Comparison } from './compare.js';
export type { Access, AccessQuery } from './find-access.js';
export type { AnalysisOptions } from './inputs.js';
