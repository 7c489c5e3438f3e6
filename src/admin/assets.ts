import { LICENCES, SCRIPT, STYLES, VERSION } from './page.generated.js';
import { Problem } from './problem.js';

/** `folder` leads from the page's own address to its files. */
const pageOf = (folder: string) => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Access</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${folder}console.css">
<script type="module" src="${folder}console.js"></script>
<body><noscript>This page needs JavaScript.</noscript></body>
</html>
`;

/** The page's files. They hold nothing of any tenant. */
export function serveAsset(
  basePath: string,
  path: string,
  { method, headers }: Request,
  css: string,
): Response {
  // The page is served with and without a slash at its end, since Next.js and some proxies redirect
  // from one to the other. Its addresses are relative, so that it works behind any proxy.
  const segment = basePath
    .split('/')
    .at(-1)!
    .replace(/[&"<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const file = new Map<string, readonly [type: string, text: string]>([
    ['', ['text/html', pageOf(`./${segment}/`)]],
    ['/', ['text/html', pageOf('')]],
    ['/console.js', ['text/javascript', SCRIPT]],
    ['/console.css', ['text/css', `${STYLES}\n${css}`]],
    ['/licences.txt', ['text/plain', LICENCES]],
  ]).get(path);
  if (!file) throw new Problem('not-found', 'There is no such page.');
  if (method !== 'GET' && method !== 'HEAD')
    throw new Problem('method-not-allowed', 'Use GET.', {}, { allow: 'GET' });
  const type = { 'content-type': `${file[0]}; charset=utf-8` };
  if (path !== '/console.js') return new Response(file[1], { headers: type });
  // Only the script is large enough to be worth a browser's cache.
  const cache = { etag: `"${VERSION}"`, 'cache-control': 'private, no-cache' };
  return headers.get('if-none-match')?.includes(cache.etag)
    ? new Response(null, { status: 304, headers: cache })
    : new Response(file[1], { headers: { ...type, ...cache } });
}
