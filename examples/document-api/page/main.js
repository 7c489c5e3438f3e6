/* global document, Option, prompt, confirm */
import { createClient } from 'pbac-engine/client';
import { setDefaultClient } from 'pbac-engine/client/element';
import { call, describe } from './api.js';

// The client only decides what is shown. The server checks every request again.
const client = createClient();
setDefaultClient(client);

const byId = (id) => document.getElementById(id);
let session;

/** Runs a change, shows its error if it has one, and loads what is true now. */
async function act(change) {
  byId('error').textContent = '';
  const showError = (error) => (byId('error').textContent = error.message);
  await change().catch(showError);
  await refresh().catch(showError);
}

async function refresh() {
  const asking = session;
  if (!asking?.token) return;
  const [snapshot, documents] = await Promise.all([
    call(asking, 'GET', '/api/permissions'),
    call(asking, 'GET', '/api/documents'),
  ]);
  // A late answer must not show one user's documents to the next.
  if (asking !== session) return;
  client.update(snapshot);
  byId('may-create').context = { doc: { id: 'new', owner: session.id, status: 'draft' } };
  byId('documents').replaceChildren(...documents.map(cardFor));
}

function cardFor(doc) {
  const card = document.importNode(byId('document').content, true);
  const send = (method, path, body) =>
    act(() => call(session, method, `/api/documents/${doc.id}${path}`, JSON.stringify(body)));

  for (const slot of card.querySelectorAll('[data-text]'))
    slot.textContent = doc[slot.dataset.text] ?? '';
  for (const can of card.querySelectorAll('pbac-can'))
    Object.assign(can, { resource: `doc/${doc.id}`, context: { doc } });

  for (const button of card.querySelectorAll('[data-edit]')) {
    const field = button.dataset.edit;
    button.onclick = () => {
      const text = prompt(button.textContent, doc[field]);
      if (text !== null) send('PATCH', '', { [field]: text });
    };
  }
  card.querySelector('.publish').hidden = doc.status === 'published';
  card.querySelector('.publish').onclick = () => send('POST', '/publish');
  card.querySelector('.delete').onclick = () => confirm('Delete it?') && send('DELETE', '');
  return card;
}

byId('create').onsubmit = (event) => {
  event.preventDefault();
  act(async () => {
    const title = event.target.elements.title.value;
    await call(session, 'POST', '/api/documents', JSON.stringify({ title }));
    event.target.reset();
  });
};

byId('upload').onsubmit = async (event) => {
  event.preventDefault();
  const { role, policy, verdict } = event.target.elements;
  verdict.textContent = await call(
    session,
    'PUT',
    `/api/policies/${role.value}`,
    policy.value,
  ).then(
    (answer) => describe({ detail: 'The policy is stored.', ...answer }),
    (error) => error.message,
  );
};

const users = await call(undefined, 'GET', '/demo/users');
for (const [index, { tenant, id, role }] of users.entries())
  byId('user').add(new Option(`${id}, ${role} at ${tenant}`, index));

byId('user').onchange = ({ target }) => {
  const user = users[target.value];
  const next = (session = user && { ...user });
  client.update(undefined);
  byId('documents').replaceChildren();
  byId('upload').elements.verdict.textContent = '';
  for (const form of document.forms) form.reset();
  act(async () => {
    if (user)
      Object.assign(next, await call(undefined, 'POST', '/demo/sign-in', JSON.stringify(user)));
  });
};
