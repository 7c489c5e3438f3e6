export * from './built-ins.js';
export { PathGlob } from './path-glob.js';
export { StringMatches } from './string-matches.js';
export { TimeWindow } from './time-window.js';
