import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { useDocumentApi } from '../examples/document-api.js';
import { PATIENCE, useChromium } from './chromium.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

const api = useDocumentApi();
const open = useChromium();

const EDITS = 'Rename, Edit text, Edit notes';
const EDITOR_SEES = [
  `Launch plan, ${EDITS}, Publish, Delete`,
  'Release notes, Edit notes',
  'Handbook',
];

const click = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
const expectText = (scope) => expect.poll(() => scope.innerText(), PATIENCE);

async function visit() {
  const { page, errors } = await open({ script: '' });
  const response = await page.goto(api.origin);
  /** Each visible document's title, with its enabled buttons. */
  const cards = () =>
    page.$$eval('article:visible', (all) =>
      all.map((card) =>
        [...card.querySelectorAll('h3, button:enabled')].map((part) => part.textContent).join(', '),
      ),
    );
  const expectCards = (expected) => expect.poll(cards, PATIENCE).toEqual(expected);
  await expectCards(EDITOR_SEES);
  return {
    page,
    errors,
    expectCards,
    csp: response.headers()['content-security-policy'],
    switchTo: (name) => page.getByRole('radio', { name }).check(),
    card: (hasText) => page.locator('article', { hasText }),
  };
}

/** The description that a screen reader gives for a disabled button. */
async function reasonOf(scope, name) {
  const button = scope.getByRole('button', { name, disabled: true });
  return scope.locator(`#${await button.getAttribute('aria-describedby')}`).innerText();
}

test('it starts signed in, and shows each user their rows, reasons, policies and SQL', async () => {
  const { page, csp, expectCards, switchTo, card } = await visit();
  expect(csp).toContain("default-src 'none'; script-src 'self';");
  expect(csp).not.toContain('unsafe');
  expect(await page.innerText('h1')).toBe('pbac-engine demo');
  expect(await reasonOf(card('Release notes'), 'Delete')).toBe(
    `The policy “editor” has a condition: May edit, share or delete doc/* if the document's owner is the user's id, and the document's status is "draft".`,
  );
  expect(await page.innerText('#policies')).toMatch(
    /Policy “editor”\s+May create doc\/\*\.\s+May read doc\/\* if the document's owner is the user's id\./,
  );
  expect(await page.innerText('#sql mark')).toContain('"owner"');

  await switchTo('cy, viewer at acme');
  await expectCards(['Release notes', 'Handbook']);
  expect(await reasonOf(page, 'Create')).toBe('None of your policies allows this.');
  expect(await page.innerText('#sql mark')).not.toContain('"owner"');
  expect(await page.content()).not.toContain('beta testers');
  expect(await page.isVisible('pbac-can p')).toBe(false);

  await switchTo('dee, admin at globex');
  await expectCards([`Survey, ${EDITS}, Delete`, `Price list, ${EDITS}, Delete`]);
  expect(await reasonOf(card('Survey'), 'Publish')).toBe('Your plan does not include this.');
  expect(await page.isVisible('pbac-can p')).toBe(true);
});

test('by keyboard, a draft is created, renamed and deleted, and its markup stays text', async () => {
  const { page, errors, expectCards } = await visit();
  const { keyboard } = page;
  const press = async (...keys) => {
    for (const key of keys) await keyboard.press(key);
  };
  const markup = '<img src=x onerror=alert(1)>';
  await press('Tab', 'Tab', 'Tab');
  await keyboard.type(`${markup}\n`);
  await expectCards([`${markup}, ${EDITS}, Publish, Delete`, ...EDITOR_SEES]);

  await press('Tab', 'Tab', 'Enter', 'ControlOrMeta+a', 'Delete', 'Enter');
  await expectText(page.locator('dialog [role=alert]')).toBe('"title" must not be blank.');
  expect(errors.splice(0)).toEqual([expect.stringContaining('400')]);
  await keyboard.type('<b>Renamed</b>\n');
  await expectCards([`<b>Renamed</b>, ${EDITS}, Publish, Delete`, ...EDITOR_SEES]);

  await press('Tab', 'Tab', 'Tab', 'Tab', 'Enter');
  await expectText(page.locator('dialog h2')).toBe('Delete: <b>Renamed</b>');
  await press('Enter');
  await expectCards(EDITOR_SEES);
  expect(await page.innerText(':focus')).toBe('Documents');
});

test.each([
  ['light', 1280],
  ['dark', 375],
])('axe-core finds no fault, and nothing overflows: %s, %i px', async (colorScheme, width) => {
  const { page, card } = await visit();
  await page.emulateMedia({ colorScheme });
  await page.setViewportSize({ width, height: 800 });
  await page.evaluate(AXE);
  async function expectSound() {
    const { violations, passes } = await page.evaluate(() => axe.run());
    expect(passes.map(({ id }) => id)).toContain('color-contrast');
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  }
  await expectSound();
  await click(card('Launch plan'), 'Edit text');
  await expectSound();
});

test('a Deny is named, and a user who is shut out is told so in place of the list', async () => {
  const { page, errors, expectCards, card } = await visit();
  const ana = await api.as('acme', 'ana');
  const deny = (Action) => ({ Statement: { Effect: 'Deny', Action, Resource: '*' } });

  await ana.give('bo', deny('doc:delete'));
  await expectCards([`Launch plan, ${EDITS}, Publish`, ...EDITOR_SEES.slice(1)]);
  expect(await reasonOf(card('Launch plan'), 'Delete')).toBe(
    'The policy “extra” forbids it: May not delete any document.',
  );

  await ana.manage('PUT', '/policies/extra', deny('*'));
  await expectText(page.locator('#list-error')).toContain('The list cannot be shown.');
  await expectCards([]);
  onTestFinished(async () => {
    await page.close();
    for (const error of errors.splice(0)) expect(error).toContain('403');
  });
});

// This one comes last, since it changes the tenant.
test('a policy that is changed in the console changes the open list', async () => {
  const { page, expectCards, switchTo, card } = await visit();
  const [tab] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('link', { name: 'Open the console as ana' }).click(),
  ]);
  await switchTo('cy, viewer at acme');
  await expectCards(['Release notes', 'Handbook']);

  await tab.getByRole('link', { name: 'viewer', exact: true }).click();
  await tab
    .locator('pbac-editor select', { hasText: 'published' })
    .selectOption({ label: 'draft' });
  await click(tab, 'Review and save');
  await click(tab, 'Save');

  await expectCards(['Launch plan', 'Budget']);
  expect(await page.innerText('#policies')).toContain(`if the document's status is "draft".`);
  expect(await page.innerText('#sql')).toContain('= draft');

  await switchTo('bo, editor at acme');
  await click(card('Launch plan'), 'Publish');
  await click(page.locator('dialog'), 'Publish');
  await expectCards(['Launch plan, Edit notes', 'Release notes, Edit notes', 'Budget']);
});
