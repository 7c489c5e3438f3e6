// Compares the path at which middleware is mounted with a scope's prefix or a route's URL. Where a
// parameter or a pattern leaves a doubt, the two count as overlapping.

const FIXED_SEGMENT = /^[\w.~-]+$/;

export function mayOverlap(path: unknown, prefix: string): boolean {
  if (typeof path !== 'string') return true;
  const [mount, scope] = [fixedStartOf(path), fixedStartOf(prefix)];
  return mount.startsWith(scope) || scope.startsWith(mount);
}

export function liesWithin(path: unknown, prefix: string): boolean {
  const scope = fixedStartOf(prefix);
  return typeof path === 'string' && scope !== '/' && fixedStartOf(path).startsWith(scope);
}

/** Middleware for every path, such as a logger, does not count: nothing ties it to this route. */
export function coversRoute(path: unknown, url: string): boolean {
  const route = segmentsOf(url);
  if (path instanceof RegExp) return url.search(path) >= 0 || !route.every(isFixed);
  const mount = typeof path === 'string' ? segmentsOf(path) : [];
  for (const [position, segment] of mount.entries()) {
    const other = route[position];
    // A wildcard or an optional part may stand for any number of segments.
    if (/[*?{(]/.test(segment) || other?.includes('*')) return true;
    if (other === undefined) return false;
    if (isFixed(segment) && isFixed(other) && segment !== other) return false;
  }
  return mount.length > 0;
}

/** The segments before the first one with a parameter or a pattern, as `/orgs/` for `/Orgs/:id`. */
function fixedStartOf(path: string): string {
  const segments = segmentsOf(path);
  const end = segments.findIndex((segment) => !isFixed(segment));
  return ['', ...(end < 0 ? segments : segments.slice(0, end)), ''].join('/');
}

function segmentsOf(path: string): string[] {
  return path.toLowerCase().split('/').filter(Boolean);
}

function isFixed(segment: string): boolean {
  return FIXED_SEGMENT.test(segment);
}
