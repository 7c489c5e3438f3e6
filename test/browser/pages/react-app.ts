import { Can, PolicyProvider, useCan } from 'pbac-engine/react';
import { createElement as h, StrictMode, Suspense, use } from 'react';

const input = (id) => h('input', { id });

function Reader() {
  return h('p', null, useCan('read & !edit', 'doc/1') ? 'reader' : 'other');
}

function Late({ gate }) {
  if (gate) use(gate);
  return h(Can, { action: 'edit', fallback: h('p', null, 'late-no') }, h('p', null, 'late-yes'));
}

/** The part under `Suspense` waits for `gate`, and so hydrates after the rest. */
export function app(client, { gate, owner = 'ana' } = {}) {
  const own = { action: 'own', resource: 'doc/1', context: { owner }, field: 'title' };
  return h(
    StrictMode,
    null,
    h(
      PolicyProvider,
      { client },
      h(Reader),
      h(Can, own, h('p', null, 'owner')),
      h(Can, { action: 'edit', fallback: input('request') }, input('edit')),
      h(Suspense, null, h(Late, { gate })),
    ),
  );
}
