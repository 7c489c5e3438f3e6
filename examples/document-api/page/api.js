/** An answer as plain text. It quotes what users wrote, so show it only through `textContent`. */
export function describe({ detail, diagnostics = [], request, reason }) {
  const findings = diagnostics.map(
    ({ severity, line, message }) => `${severity}${line ? ` on line ${line}` : ''}: ${message}`,
  );
  const example = request && `For example: ${JSON.stringify(request)}`;
  return [detail, ...findings, example, reason].filter(Boolean).join('\n');
}

export async function call(session, method, path, body) {
  const headers = { 'content-type': 'application/json' };
  if (session) headers.authorization = `Bearer ${session.token}`;
  const response = await fetch(path, { method, headers, body });
  const answer = response.status === 204 ? undefined : await response.json();
  if (!response.ok) throw new Error(describe(answer));
  return answer;
}
