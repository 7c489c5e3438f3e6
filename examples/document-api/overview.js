// What the page shows: the list, the SQL behind it, and the caller's access in plain words.
import { describePolicy } from 'pbac-engine/review';
import { newDraft, shown } from './document-routes.js';
import { model } from './model.js';
import { limits } from './policies.js';

const BUTTONS = {
  title: ['doc:edit', 'title'],
  body: ['doc:edit', 'body'],
  notes: ['doc:edit', 'notes'],
  publish: ['doc:publish'],
  delete: ['doc:delete'],
};

const inWords = (policy) => describePolicy(policy, { catalog: model.catalog, limits });

/** Why a request is denied, or `undefined` if it is allowed. */
function refusalOf({ allowed, decision, boundary, statements, others }, policies) {
  if (allowed) return undefined;
  if (boundary !== undefined) return 'Your plan does not include this.';
  const sentenceOf = ({ document, index }) => policies[document].sentences[index].text;
  if (decision === 'explicit-deny')
    return `The policy “${statements[0].policy}” forbids it: ${sentenceOf(statements[0])}`;
  // An Allow that fails only on its conditions tells the user what would have to be true.
  const nearest = others.find(
    ({ effect, boundary, failures }) =>
      effect === 'Allow' && boundary === undefined && failures.every(({ operator }) => operator),
  );
  return nearest
    ? `The policy “${nearest.policy}” has a condition: ${sentenceOf(nearest)}`
    : 'None of your policies allows this.';
}

/** The stored names of a view's policies, by position. Explanations have them, and a snapshot does not. */
function policyNames(pbac) {
  const reports = Object.keys(model.catalog.actions)
    .map((action) => pbac.explain({ action }))
    .flatMap(({ statements, others }) => [...statements, ...others])
    .filter(({ boundary }) => boundary === undefined);
  return new Map(reports.map(({ document, policy }) => [document, policy]));
}

export async function overview({ me, user }, documents) {
  const snapshot = me.toJSON();
  const names = policyNames(me.view);
  const policies = snapshot.policies.map((policy, at) => ({
    name: names.get(at) ?? `number ${at + 1}`,
    sentences: inWords(policy),
  }));
  const whyNot = (doc, action, field) => refusalOf(me.explain(action, doc, field), policies);
  const refusalsFor = (doc) =>
    Object.fromEntries(Object.entries(BUTTONS).map(([name, use]) => [name, whyNot(doc, ...use)]));

  const { rows, sql } = await documents.list(me, 0);
  return {
    documents: rows.map((doc) => ({ ...shown(me, doc), refusals: refusalsFor(doc) })),
    refusals: { create: whyNot(newDraft(user), 'doc:create', 'title') },
    policies,
    plan: snapshot.boundaries.flat().flatMap(inWords),
    sql,
  };
}
