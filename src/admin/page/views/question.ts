import { html, type TemplateResult } from 'lit-html';
import type { FailedCheck } from '../../../engine/explanation.js';
import type { AccessRequest } from '../../../engine/request.js';
import type { Answer, Reason } from '../../wire.js';
import { pathOf, send } from '../api.js';
import { contextFields, readContext } from '../context-fields.js';
import { commas, held, link, named, onSubmit, requestInWords, table } from '../parts.js';
import type { Screen, Shown, View } from '../screen.js';
import { Pages, Task } from '../task.js';

/** "Why can or can't this user do that", and without a user, "who can". */
export function questionView(screen: Screen): View {
  const { catalog } = screen.session;
  const task = new Task(screen);
  let result: (() => Shown) | undefined;

  const ask = onSubmit((field) =>
    task.run(async () => {
      result = undefined;
      const user = field('user');
      const body = {
        action: field('action'),
        resource: field('resource'),
        context: readContext(catalog, field),
      };
      if (user === '') {
        const pages = await new Pages<string>(screen, {
          method: 'POST',
          path: 'who-can',
          body,
        }).load();
        result = () => whoCan(body, pages);
      } else {
        const answer = await send<Answer>({
          method: 'POST',
          path: `${pathOf('user', user)}/explain`,
          body,
        });
        result = () => why(user, body, answer);
      }
    }),
  );
  let example = '';
  function suggestResource({ target }: Event): void {
    const [pattern] = [
      catalog?.actions[(target as HTMLSelectElement).value]?.resource ?? [],
    ].flat();
    example = pattern ? `such as ${pattern.replaceAll('*', '1')}` : '';
    screen.redraw();
  }
  const actions = Object.keys(catalog?.actions ?? {});
  const actionField = catalog
    ? html`<select name="action" required @change=${suggestResource}>
        <option value="">Choose…</option>
        ${actions.map((action) => html`<option value=${action}>${action}</option>`)}
      </select>`
    : html`<input name="action" required />`;
  return {
    title: 'Check access',
    render: () => html`
      <p class="muted">
        Find out why a user can or cannot do something. Leave the user empty to see who can.
      </p>
      <form @submit=${ask}>
        <div class="row">
          <label>User <input name="user" value=${screen.query.get('user') ?? ''} /></label>
          <label>Action ${actionField}</label>
          <label>Resource <input name="resource" placeholder=${example} /></label>
        </div>
        ${contextFields(catalog)}
        <p><button class="primary">Check</button></p>
      </form>
      ${task.render()}
      <section aria-live="polite" aria-label="Answer">${result?.()}</section>
    `,
  };
}

function whoCan(request: AccessRequest, pages: Pages<string>): TemplateResult {
  return html`<h2>Who can</h2>
    <p>${requestInWords(request)}</p>
    ${table(
      ['User'],
      pages.items.map((id) => [link('user', id)]),
      pages.isComplete ? 'None of the listed users can.' : 'Not all users have been checked yet.',
    )}
    ${pages.renderMore()}`;
}

function why(user: string, request: AccessRequest, answer: Answer): TemplateResult {
  const { allowed, roles, statements, others } = answer;
  return html`<div class="note ${allowed ? '' : 'danger'}">
      <h2>${allowed ? 'Allowed' : 'Denied'}</h2>
      <p>
        ${link('user', user)} ${allowed ? 'may' : 'may not'} ${requestInWords(request)}.
        ${causeOf(answer)}
      </p>
      <p>Roles: ${held('role', roles)}</p>
    </div>
    ${reasons('Statements that apply', statements)}
    ${reasons('Other statements for this action', others)}`;
}

function causeOf({ allowed, decision, blockedByBoundary, limit, refusal, others }: Answer): string {
  if (allowed) return 'A statement allows it, and none denies it.';
  if (refusal) return 'The record belongs to another tenant.';
  if (limit) return 'The request is too large or too complex to decide.';
  if (blockedByBoundary) return 'Your plan does not allow it, whatever your policies say.';
  if (decision === 'explicit-deny')
    return 'A statement denies it, and that overrides any that allows it.';
  return others.some(({ effect }) => effect === 'Allow')
    ? 'No statement that allows this action fits the request.'
    : "None of the user's policies allows this action.";
}

function reasons(heading: string, list: readonly Reason[]): Shown {
  if (list.length === 0) return undefined;
  const item = ({ policy = '', index, effect, text, failures }: Reason) =>
    html`<li>
      ${link('policy', policy)}, statement ${index + 1}: ${text ?? effect}
      ${failures.map((failure) => html`<br /><span class="fault">${failureInWords(failure)}</span>`)}
    </li>`;
  return html`<h3>${heading}</h3>
    <ul>
      ${list.map(item)}
    </ul>`;
}

function failureInWords({ element, key, outcome, keys }: FailedCheck): TemplateResult {
  const subject =
    key === undefined
      ? `The ${element.replace(/^Not/, '').toLowerCase()}`
      : html`The condition on <code>${named(key)}</code>`;
  const notes = keys.map(
    ({ key, state }) =>
      html`<code>${named(key)}</code>
        ${state === 'absent' ? 'was not given' : 'could not be read'}`,
  );
  return html`${subject}
  ${outcome === 'no-match' ? 'does not fit' : 'could not be checked'}${notes.length > 0 ? [': ', commas(notes)] : ''}.`;
}
