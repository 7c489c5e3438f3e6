/** Builds with validation from a freshly parsed document, then decides once. */
export function build(policy, { requests, expected }) {
  const text = JSON.stringify(policy);
  const using = (name) => async () => {
    const { default: PBAC } = await import(name);
    return { decide: (request) => new PBAC(JSON.parse(text)).evaluate(request) };
  };
  return {
    requests,
    expected,
    contenders: { 'pbac-engine': using('pbac-engine'), 'pbac 0.3.2': using('pbac') },
  };
}
