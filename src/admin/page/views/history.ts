import { html } from 'lit-html';
import { toSegment, type Kind } from '../../items.js';
import type { HistoryDetail, HistoryHeading } from '../../wire.js';
import { pathOf, send } from '../api.js';
import { confirmWrite } from '../confirm-write.js';
import { effectsInWords } from '../effects.js';
import { named, table, time, version } from '../parts.js';
import type { Screen, Shown, View } from '../screen.js';
import { Pages, Task } from '../task.js';

const VERBS = { created: 'Created', changed: 'Changed', deleted: 'Deleted' };

const changePath = (kind: Kind, name: string, revision: string) =>
  `history/${pathOf(kind, name)}/${toSegment(revision)}`;
const authorOf = ({ by }: HistoryHeading): Shown =>
  by === null ? html`<span class="muted">the application</span>` : named(by);

export async function historyView(screen: Screen): Promise<View> {
  const [kind, name] = ['kind', 'name'].map((key) => screen.query.get(key) ?? undefined);
  const pages = await new Pages<HistoryHeading>(screen, {
    path: 'history',
    query: { kind, name },
  }).load();
  return {
    title: name === undefined ? 'History' : `History of ${name}`,
    render: () => html`
      ${table(['Change', 'When', 'By', 'Reason'], pages.items.map(rowOf), pages.isComplete ? 'There are no changes to show.' : 'None has been found so far.')}
      ${pages.renderMore()}
    `,
  };
}

function rowOf(entry: HistoryHeading): Shown[] {
  const { kind, name, revision, change, at, reason } = entry;
  const what =
    kind === 'import'
      ? 'Imported users'
      : html`<a href="#/${changePath(kind, name, revision)}"
          >${VERBS[change]} the ${kind} ${named(name)}</a
        >`;
  return [what, time(at), authorOf(entry), reason ?? undefined];
}

export async function changeView(
  screen: Screen,
  kind: Kind,
  name: string,
  revision: string,
): Promise<View> {
  const path = changePath(kind, name, revision);
  const entry = await send<HistoryDetail>({ path });
  const task = new Task(screen);
  const restore = () =>
    task.run(async () => {
      const question = html`Restore the ${kind} ${named(name)} as of ${time(entry.at)}?`;
      if (
        await confirmWrite(screen, {
          method: 'POST',
          path: `${path}/restore`,
          question,
          verb: 'Restore',
        })
      )
        screen.go(`#/${pathOf(kind, name)}`, 'Restored.');
    });
  const button =
    entry.change !== 'deleted'
      ? html`<p><button class="primary" @click=${restore}>Restore this version</button></p>`
      : html`<p class="muted">To bring it back, restore an earlier change.</p>`;
  const shown = (body: HistoryDetail['after']) =>
    body === undefined ? html`<p class="muted">You may not read this ${kind}.</p>` : version(body);
  return {
    title: `${VERBS[entry.change]} the ${kind} ${name}`,
    render: () => html`
      <p>
        ${time(entry.at)}, by ${authorOf(entry)}${entry.reason && html`: ${named(entry.reason)}`}
      </p>
      <h2>What it changed</h2>
      ${effectsInWords(entry.effects)} ${task.render()}
      <div class="columns">
        <section>
          <h2>Before</h2>
          ${shown(entry.before)}
        </section>
        <section>
          <h2>After</h2>
          ${shown(entry.after)} ${button}
        </section>
      </div>
    `,
  };
}
