import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { allow, EDIT_OWN, policy } from '../admin/support.js';
import { useConsole } from './console-page.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const READ = policy(allow('doc:read', 'doc/*'));
const DAY = 86_400_000;

const openConsole = useConsole();
const tick = (page, action) => page.getByRole('checkbox', { name: action }).click();
const editorText = (page) => page.locator('pbac-editor').evaluate(({ value }) => value);

test('a policy beyond the plan is refused with an example, then mended and saved', async () => {
  const { page, click, expectText, acme, newest } = await openConsole({ at: 'policies' });
  await click('New policy', 'link');
  await page.getByLabel('Name', { exact: true }).first().fill('reports');
  await tick(page, 'doc:read');
  await tick(page, 'doc:export');
  await click('Use doc/*');
  await click('Review and save');
  await expectText('main > [role=alert]', 'It allows more than your plan does.');
  await expectText('main > [role=alert]', 'For example: doc:export on doc/');

  await tick(page, 'doc:export');
  await click('Review and save');
  await expectText('dialog', 'Newly allowed, for example doc:read on doc/');
  expect(await acme.getPolicy('reports')).toBeUndefined();
  await page.getByLabel('Reason').fill('für Berichte');
  await click('Save');
  await expectText('h1', 'Policy: reports');
  expect(await newest()).toMatchObject({ name: 'reports', by: 'ana', reason: 'für Berichte' });
});

test('a role is given until tomorrow, by keyboard alone', async () => {
  const { page, expectText, acme } = await openConsole({ at: 'users' });
  const { keyboard } = page;
  await expectText('h1', 'Users');
  for (let count = 0; count < 7; count++) await keyboard.press('Tab');
  await keyboard.type('cy\n');
  await expectText('h1', 'User: cy');
  const start = Date.now();
  for (const text of ['editor', 'Tom', '\n']) {
    await keyboard.press('Tab');
    await keyboard.type(text);
  }
  await expectText('dialog', 'Give cy the role editor until');
  await keyboard.press('Tab');
  await keyboard.press('Enter');
  await expectText('table', 'editor');
  const end = Date.parse((await acme.getUser('cy')).until.roles.editor);
  expect(end).toBeGreaterThanOrEqual(start + DAY);
  expect(end).toBeLessThanOrEqual(Date.now() + DAY);
});

test("a help desk is offered one role, and a chosen end is in the browser's time zone", async () => {
  const { page, click, expectText, acme } = await openConsole({
    at: 'users/ana',
    user: 'desk',
    prepare: ({ holder }) =>
      holder('desk', allow('pbac:Read'), allow('pbac:Assign', 'role/editor')),
  });
  await expectText('nav', 'Policies Roles Users');
  expect(await page.locator('nav a, optgroup option, main button').allInnerTexts()).toEqual([
    'Policies',
    'Roles',
    'Users',
    'editor',
    'Review and give',
  ]);
  await page.getByLabel('Role or policy').selectOption({ label: 'editor' });
  await page.getByLabel('Ends').selectOption('At a time that I choose');
  await page.getByLabel('Your local time').fill('2099-01-01T09:00');
  await click('Review and give');
  await click('Give');
  await expectText('table', 'editor');
  expect((await acme.getUser('ana')).until.roles).toEqual({ editor: '2099-01-01T00:00:00.000Z' });
});

test('an admin finds out why a user is denied, and who can', async () => {
  const { page, click, expectText } = await openConsole({ at: 'users/bo' });
  await click("Check this user's access", 'link');
  await page.getByLabel('Action').selectOption('doc:edit');
  await page.getByLabel('Resource').fill('doc/7');
  await click('Check');
  await expectText('section', 'Denied bo may not doc:edit on doc/7.');
  await expectText(
    'section',
    "edit-own, statement 1: May edit doc/* if the document's owner is the user's id. The condition on doc:owner does not fit: doc:owner was not given.",
  );
  await page.getByText('Facts that conditions may ask for').click();
  await page.getByLabel('doc:owner').fill('bo');
  await click('Check');
  await expectText('section h2', 'Allowed');
  await page.getByLabel('User', { exact: true }).fill('');
  await click('Check');
  await expectText('section', 'Who can doc:edit on doc/7, when doc:owner is "bo" User bo');
});

test('an old version is restored from the history', async () => {
  const { click, expectText, acme } = await openConsole({
    at: 'policies/edit-own',
    prepare: ({ acme }) => acme.putPolicy('edit-own', READ, { by: 'cy' }),
  });
  await click('History of this policy', 'link');
  await click('Created the policy edit-own', 'link');
  await expectText('main', 'Newly allowed, for example doc:edit');
  await click('Restore this version');
  await expectText('dialog', 'No longer allowed, for example doc:read');
  await click('Restore');
  await expectText('main > [role=status]', 'Restored.');
  expect((await acme.getPolicy('edit-own')).document).toEqual(EDIT_OWN);
});

test("a lost race keeps the user's text and shows the other version", async () => {
  const { page, click, expectText, acme } = await openConsole({ at: 'policies/edit-own' });
  await tick(page, 'doc:delete');
  const mine = await editorText(page);
  await click('Review and save');
  await expectText('dialog', 'doc:delete');
  await acme.putPolicy('edit-own', policy(allow('doc:read', 'doc/theirs')));
  await click('Save');
  await expectText('section.note', 'doc/theirs');
  expect(await editorText(page)).toBe(mine);

  const asked = page.waitForEvent('dialog').then((dialog) => dialog.dismiss());
  await Promise.all([asked, click('Roles', 'link')]);
  await click('Review and save');
  await click('Save');
  await expectText('main > [role=status]', 'Saved.');
  expect((await acme.getPolicy('edit-own')).document).toEqual(JSON.parse(mine));
});

test('a role is made, and shows in the matrix', async () => {
  const { page, click, expectText } = await openConsole({ at: 'roles?new' });
  await page.getByLabel('Name').fill('author');
  await tick(page, 'edit-own');
  await click('Review and save');
  await click('Save');
  await expectText('h1', 'Role: author');
  await click('Matrix', 'link');
  await expectText(
    'table',
    'Action author editor owner viewer doc:read No Yes No Yes doc:edit Sometimes doc/* Sometimes doc/* No No',
  );
});

test('locking oneself out takes a tick', async () => {
  const { page, click, expectText, acme } = await openConsole({ at: 'users/ana' });
  await click('Take away the role owner');
  await click('Take away');
  expect(await page.locator('dialog').isVisible()).toBe(true);
  await tick(page, 'takes away access of my own');
  await click('Take away');
  await expectText('[role=alert]', 'You need');
  expect(await acme.hasRole('ana', 'owner')).toBe(false);
});

test('a page that was opened for one tenant does not write to another', async () => {
  let tenant = 'acme';
  const { page, click, expectText, other } = await openConsole({
    at: 'users/cy',
    caller: () => ({ tenant, user: 'ana' }),
  });
  await page.getByLabel('Role or policy').selectOption({ label: 'owner' });
  tenant = 'other';
  await click('Review and give');
  await click('Give');
  await expectText('[role=alert]', 'Nothing was saved.');
  expect(await other.getUser('cy')).toBeUndefined();
});

test('hostile names stay text, and lead to their own items', async () => {
  const name = '<img src=x onerror=alert(1)>/?#%';
  const { page, click, expectText, acme } = await openConsole({
    at: 'users',
    async prepare({ acme }) {
      await acme.putRole(name, { description: name }, { by: name, reason: name });
      await acme.assign('..', [name]);
      await acme.assign('an\u200ba', ['viewer']);
    },
  });
  await expectText('table', 'an\\u200ba');
  await click('..', 'link');
  await click(`Take away the role ${name}`);
  await click('Take away');
  await expectText('main', 'has been given nothing');
  expect(await acme.getRole(name)).toBeDefined();
  await click('History', 'link');
  await click(`Created the role ${name}`, 'link');
  await expectText('main', `by ${name}: ${name}`);
  expect(await page.locator('img').count()).toBe(0);
});

test('CSS properties restyle the page', async () => {
  const { page } = await openConsole({
    at: 'roles',
    css: ':root { --pbac-accent: rgb(0, 90, 90) }',
  });
  const colour = await page
    .locator('.primary')
    .evaluate((button) => getComputedStyle(button).backgroundColor);
  expect(colour).toBe('rgb(0, 90, 90)');
});

test.each([
  ['light', 1200],
  ['dark', 375],
])(
  'axe-core finds no serious fault in any view, and none overflows: %s, %i px',
  async (colorScheme, width) => {
    const { page, url, click, expectText, newest } = await openConsole();
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.evaluate(AXE);
    async function expectSound() {
      const { violations, passes } = await page.evaluate(() => axe.run());
      expect(passes.map(({ id }) => id)).toContain('color-contrast');
      const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
      expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
        width,
      );
    }
    const { revision } = await newest('policy', 'edit-own');
    for (const [at, title] of [
      ['policies', 'Policies'],
      ['policies/edit-own', 'Policy: edit-own'],
      ['roles', 'Roles'],
      ['roles/editor', 'Role: editor'],
      ['users', 'Users'],
      ['matrix', 'Matrix'],
      ['history', 'History'],
      [`history/policies/edit-own/${revision}`, 'Created'],
      ['roles/none', 'This cannot be shown'],
      ['users/ana', 'User: ana'],
    ]) {
      await page.goto(`${url}#/${at}`);
      await expectText('h1', title);
      await expectSound();
    }
    await click('Remove user');
    await expectText('dialog', 'my own');
    await expectSound();
    await click('Cancel');
    await page.goto(`${url}#/check?user=bo`);
    await page.getByLabel('Action').selectOption('doc:edit');
    await page.getByText('Facts that').click();
    await click('Check');
    await expectText('section', 'Denied');
    await expectSound();
  },
);

test('the page also works at its address without the slash, as Next.js serves it', async () => {
  const { page, url, click, expectText } = await openConsole();
  await page.goto(url.slice(0, -1));
  await click('Roles', 'link');
  await click('editor', 'link');
  await expectText('h1', 'editor');
  expect(page.url()).toBe(`${url.slice(0, -1)}#/roles/editor`);
});

test('a change to what one may not read is shown without its versions', async () => {
  const { click, expectText } = await openConsole({
    at: 'history',
    user: 'cy',
    prepare: ({ holder }) => holder('cy', allow('pbac:ReadHistory', 'policy/edit-own')),
  });
  await click('Created the policy edit-own', 'link');
  await expectText('main', 'You may not read this policy.');
});
