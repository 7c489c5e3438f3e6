import { Router } from 'express';
import { jsonBody, readFields, readOffset } from './input.js';
import { Problem } from './problem.js';

const CONTENT = ['title', 'body', 'notes'];

export const newDraft = ({ id, tenant }) => ({ tenant, owner: id, status: 'draft' });

/** The id is always given, since a caller may write a document that they cannot read. */
export const shown = (me, doc) => ({ id: doc.id, ...me.redact('doc:read', [doc])[0] });

export function documentRoutes({ directory, documents }) {
  const router = Router();

  // The directory throws on text that cannot be a name, so the id's form is checked first.
  const isColleague = async ({ tenant }, id) =>
    /^[\w.@-]+$/.test(id) && Boolean(await directory.tenant(tenant).getUser(id));

  // One answer for what is missing, hidden or another tenant's, so that none can be told apart.
  router.param('id', async (req, res, next, id) => {
    req.doc = await documents.find(id);
    if (!req.doc || !req.me.can('doc:read', req.doc))
      throw new Problem(404, 'There is no such document.');
    next();
  });

  router.get('/', async ({ me, query }, res) => {
    const { rows } = await documents.list(me, readOffset(query));
    res.json(rows.map((doc) => shown(me, doc)));
  });

  router.get('/shared', async ({ me, user, query }, res) => {
    const { rows } = await documents.list(me, readOffset(query), user.id);
    res.json(rows.map((doc) => shown(me, doc)));
  });

  router.get('/:id', ({ me, doc }, res) => res.json(shown(me, doc)));

  router.post('/', jsonBody, async ({ me, user, body }, res) => {
    const content = readFields(body, CONTENT);
    if (!content.title) throw new Problem(400, 'A new document needs a "title".');
    const draft = newDraft(user);
    me.assertWrite('doc:create', draft, content);
    res.status(201).json(shown(me, await documents.insert({ ...draft, ...content })));
  });

  router.patch('/:id', jsonBody, async ({ me, user, doc, body }, res) => {
    const changes = me.assertWrite('doc:edit', doc, readFields(body, [...CONTENT, 'owner']));
    if ('owner' in changes && !(await isColleague(user, changes.owner)))
      throw new Problem(400, '"owner" must be a user of this tenant.');
    res.json(shown(me, await documents.update(doc, changes)));
  });

  router.put('/:id/shares/:user', async ({ me, user, doc, params }, res) => {
    me.assert('doc:share', doc);
    if (!(await isColleague(user, params.user)))
      throw new Problem(400, 'A document can be shared only with a user of this tenant.');
    await documents.share(doc, params.user);
    res.sendStatus(204);
  });

  router.post('/:id/publish', async ({ me, doc }, res) => {
    me.assert('doc:publish', doc);
    await documents.update(doc, { status: 'published' });
    res.sendStatus(204);
  });

  router.delete('/:id', async ({ me, doc }, res) => {
    me.assert('doc:delete', doc);
    await documents.delete(doc);
    res.sendStatus(204);
  });

  return router;
}
