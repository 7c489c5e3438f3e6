import { expect, test } from 'vitest';
import { useDocumentApi } from '../examples/document-api.js';
import { PATIENCE, useChromium } from './chromium.js';

const api = useDocumentApi();
const open = useChromium();

async function visit(user) {
  const { page, errors } = await open({ script: '' });
  const response = await page.goto(api.origin);
  const signIn = (label) => page.locator('#user').selectOption({ label });
  await signIn(user);
  return { page, errors, signIn, csp: response.headers()['content-security-policy'] };
}

/** Each visible heading, with the visible buttons beside it. */
function expectCards(page, cards) {
  const shown = () =>
    page.$$eval('.card', (all) =>
      all
        .filter((card) => card.checkVisibility())
        .map((card) =>
          [...card.querySelectorAll('h2, button')]
            .filter((part) => part.checkVisibility())
            .map((part) => part.textContent.trim())
            .join(', '),
        ),
    );
  return expect.poll(shown, PATIENCE).toEqual(cards);
}

const EDITS = 'Rename, Edit text, Edit notes';
const EDITOR_SEES = [
  `Launch plan, ${EDITS}, Publish, Delete`,
  'Release notes, Edit notes',
  'Handbook',
];
const click = (scope, name) => scope.getByRole('button', { name }).click();

test('each user sees only what they may do, under a strict CSP', async () => {
  const { page, signIn, csp } = await visit('bo, editor at acme');
  expect(csp).toContain("default-src 'none'; script-src 'self';");
  expect(csp).not.toContain('unsafe');
  await expectCards(page, EDITOR_SEES);
  expect(await page.isVisible('#create')).toBe(true);

  await signIn('cy, viewer at acme');
  await expectCards(page, ['Release notes', 'Handbook']);
  expect(await page.isVisible('#create')).toBe(false);
  expect(await page.content()).not.toContain('beta testers');

  await signIn('dee, admin at globex');
  await expectCards(page, [
    `Survey, ${EDITS}, Delete`,
    `Price list, ${EDITS}, Delete`,
    'Add a policy to a role, Upload',
  ]);

  await signIn('Signed out');
  await expectCards(page, []);
  expect(await page.innerText('main')).toBe('Choose a user to see what they may do.');
});

test('a draft is created, edited and deleted, and markup in it stays text', async () => {
  const { page } = await visit('bo, editor at acme');
  const markup = '<img src=x onerror=alert(1)>';
  page.on('dialog', (dialog) => dialog.accept('<b>Renamed</b>'));
  await page.getByLabel('Title of a new draft').fill(markup);
  await click(page, 'Create');
  await expectCards(page, [`${markup}, ${EDITS}, Publish, Delete`, ...EDITOR_SEES]);
  await click(page.locator('article').first(), 'Rename');
  await expectCards(page, [`<b>Renamed</b>, ${EDITS}, Publish, Delete`, ...EDITOR_SEES]);
  await click(page.locator('article').first(), 'Delete');
  await expectCards(page, EDITOR_SEES);
});

test('a refused upload shows its example request, or its diagnostics as text', async () => {
  const { page, errors } = await visit('dee, admin at globex');
  const verdict = () => expect.poll(() => page.innerText('output'), PATIENCE);
  await click(page, 'Upload');
  await verdict().toContain('For example: {"action":"doc:publish"');
  await page.getByLabel('Policy').fill('{"Statement":{"Effect":"Allow","Action":"<i>x</i>"}}');
  await click(page, 'Upload');
  await verdict().toContain('error on line 1: Unknown action "<i>x</i>"');
  expect(errors.splice(0)).toEqual([
    expect.stringContaining('422'),
    expect.stringContaining('400'),
  ]);
});

// This one comes last, since it changes the tenant.
test("an accepted upload changes a viewer's buttons, and the server agrees", async () => {
  const { page, signIn } = await visit('ana, admin at acme');
  await click(page, 'Upload');
  await expect.poll(() => page.innerText('output'), PATIENCE).toBe('The policy is stored.');
  await signIn('cy, viewer at acme');
  await expectCards(page, ['Launch plan, Publish', 'Release notes', 'Budget, Publish', 'Handbook']);
  await click(page.locator('article').first(), 'Publish');
  await expectCards(page, ['Launch plan', 'Release notes', 'Budget, Publish', 'Handbook']);
});
