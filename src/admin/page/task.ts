import type { Page } from '../../roles/types.js';
import { html } from 'lit-html';
import { send, type ApiRequest } from './api.js';
import { problemNote } from './parts.js';
import type { Screen, Shown } from './screen.js';

/** Runs a view's calls one at a time, and keeps the last one's error to show. */
export class Task {
  error: unknown;
  #isBusy = false;

  constructor(private readonly screen: Screen) {}

  async run(work: () => Promise<unknown>): Promise<void> {
    if (this.#isBusy) return;
    this.#isBusy = true;
    this.error = undefined;
    this.screen.redraw();
    await work().catch((error: unknown) => (this.error = error));
    this.#isBusy = false;
    this.screen.redraw();
    if (this.error) document.querySelector<HTMLElement>('[role=alert]')?.focus();
  }

  render(): Shown {
    return problemNote(this.error);
  }
}

/** A list that grows by a page at a time. */
export class Pages<Item> {
  readonly items: Item[] = [];
  #next: string | undefined;
  readonly #task: Task;

  constructor(
    screen: Screen,
    private readonly request: ApiRequest,
  ) {
    this.#task = new Task(screen);
  }

  /** A page may be empty though more follow, since the server limits the work of one request. */
  get isComplete(): boolean {
    return this.#next === undefined;
  }

  async load(): Promise<this> {
    const { request } = this;
    const page = await send<Page<Item>>({
      ...request,
      query: { ...request.query, after: this.#next },
    });
    this.items.push(...page.items);
    this.#next = page.next;
    return this;
  }

  renderMore(label = 'Show more'): Shown {
    if (this.#next === undefined) return undefined;
    return html`${this.#task.render()}
      <p>
        <button type="button" @click=${() => this.#task.run(() => this.load())}>${label}</button>
      </p>`;
  }
}
