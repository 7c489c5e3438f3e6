// The routes that ask the engine, and change nothing.
import { isRecord } from '../../../conditions/values.js';
import { BoundEngine } from '../../bound-engine.js';
import type { StatementReport } from '../../engine/explanation.js';
import type { AccessRequest } from '../../engine/request.js';
import { boundEngineOf, toPBAC } from '../../pbac.js';
import { describeStatements } from '../../review/describe/describe-policy.js';
import { rangeOf } from '../../roles/data/pages.js';
import { scopeOf } from '../../roles/tenant.js';
import { decideForUsers } from '../../roles/who-can.js';
import { catalogIndex } from '../../validate/catalog.js';
import { ADMIN_ACTIONS } from '../actions.js';
import { findingIn, TIME_KEY, USER_KEY } from '../keys.js';
import { Problem } from '../problem.js';
import type { Answer, Reason, Session } from '../wire.js';
import { hiddenPolicies } from './hidden.js';
import { matrix } from './matrix.js';
import { cursorOf, fillPage, limitOf } from './paging.js';
import type { Call, Reply, Route } from './route.js';

export const QUESTION_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: 'session',
    id: 'getSession',
    summary: 'The caller, and what an editor needs to know',
    needs: { some: ADMIN_ACTIONS },
    gives: 'Session',
    run: session,
  },
  {
    method: 'POST',
    path: 'users/{name}/explain',
    id: 'explain',
    summary: 'Why a user can or cannot do something',
    needs: { action: 'pbac:Explain', kind: 'user' },
    body: 'Request',
    gives: 'Answer',
    run: explain,
  },
  {
    method: 'POST',
    path: 'who-can',
    id: 'whoCan',
    summary: 'The users who can do something, of those whom the caller may examine',
    needs: { some: ['pbac:Explain'] },
    query: ['after', 'limit'],
    body: 'Request',
    gives: 'IdPage',
    run: whoCan,
  },
  {
    method: 'GET',
    path: 'matrix',
    id: 'getMatrix',
    summary: "What a user with one role can do, for each of the catalog's actions",
    needs: { some: ['pbac:Explain'] },
    query: ['after', 'limit'],
    gives: 'MatrixPage',
    run: matrix,
  },
];

async function session({ access, settings }: Call): Promise<Reply> {
  const { tenantName: tenant, user } = access.identity;
  const { catalog, limits } = access.engine;
  const { warnings, paths } = settings.review;
  const actions = await access.mayOfferEver(ADMIN_ACTIONS);
  return { body: { tenant, user, actions, catalog, limits, warnings, paths } satisfies Session };
}

async function readRequest(call: Call): Promise<AccessRequest> {
  const request = await call.json(['action', 'resource', 'field', 'context']);
  const { action, resource = '', field = '', context = {} } = request;
  if (
    action &&
    [action, resource, field].every((text) => typeof text === 'string') &&
    isRecord(context)
  )
    return withKnownKeys({ ...request, context } as unknown as AccessRequest);
  throw new Problem(
    'bad-request',
    'A request has an "action" as text, and may have a "resource", a "field" and a "context".',
  );
}

/** Adds the keys that the real request would have, and that are known. The question's own win. */
function withKnownKeys(request: AccessRequest): AccessRequest {
  const { action, resource = '', context } = request;
  const user = /^pbac:/i.test(action) ? /^user\/(.+)/s.exec(resource)?.[1] : undefined;
  const known = Object.entries({ [TIME_KEY]: new Date(), [USER_KEY]: user }).filter(
    ([key, value]) => value !== undefined && findingIn(context, key).kind === 'unnamed',
  );
  return { ...request, context: { ...context, ...Object.fromEntries(known) } };
}

async function explain(call: Call): Promise<Reply> {
  const { access, names } = call;
  const request = await readRequest(call);
  const { engine, binding } = boundEngineOf(await access.tenant.for(names.name));
  const hidden = await hiddenPolicies(access, engine);
  // Nobody made this request, so `onDecision` does not hear of it.
  const pbac = toPBAC(new BoundEngine({ ...engine, onDecision: undefined }, binding));
  const { allowed, decision, boundary, limit, refusal, statements, others } = pbac.explain(request);
  const { policies, catalog } = engine;
  const sentences = new Map<number, readonly { text: string }[]>();
  const textOf = ({ document, index }: StatementReport) => {
    if (!sentences.has(document))
      sentences.set(
        document,
        describeStatements(policies.policies[document]!, catalog && catalogIndex(catalog)),
      );
    return sentences.get(document)![index]!.text;
  };
  // A boundary's statements are the application's own, so only its verdict is shown.
  const shown = (reports: readonly StatementReport[]): Reason[] =>
    reports
      .filter((report) => report.boundary === undefined)
      .map((report) =>
        hidden.has(report.policy!)
          ? { ...report, sid: undefined, failures: [] }
          : { ...report, text: textOf(report) },
      );
  const body: Answer = {
    allowed,
    decision,
    blockedByBoundary: boundary !== undefined,
    limit: limit?.name,
    refusal,
    roles: await access.tenant.rolesOf(names.name),
    statements: shown(statements),
    others: shown(others),
  };
  return { body };
}

async function whoCan(call: Call): Promise<Reply> {
  const { access } = call;
  const request = await readRequest(call);
  const { services, name } = scopeOf(access.tenant);
  const decisions = decideForUsers(services, name, request, {
    after: rangeOf({ after: cursorOf(call) }).after,
    work: access.work,
    isWanted: (id) => access.may('pbac:Explain', 'user', id),
  });
  const page = await fillPage(decisions, limitOf(call), {
    nameOf: ({ id }) => id,
    isListed: ({ allowed }) => allowed,
    show: ({ id }) => id,
  });
  return { body: page };
}
