import { describe, expect, test } from 'vitest';
import { SAMPLE_CATALOG, SAMPLE_PLAN, SAMPLE_POLICY } from '../../src/cli/playground/sample.js';
import { reviewPolicy } from '../../src/review/index.js';
import { startPlayground } from '../editor/playground.js';
import { allow, deny, policy } from '../support/policies.js';
import { PATIENCE } from './chromium.js';
import { reading, seriousFaults, useEditor } from './editor-page.js';

const openEditor = useEditor();

function paste(page, text) {
  return page.locator('.cm-content').evaluate((content, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', pasted);
    content.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
  }, text);
}

describe('the JSON view', () => {
  test('it completes as one types', async () => {
    const { page, click, value, expectText } = await openEditor();
    await click('JSON', 'tab');
    await page.locator('.cm-content').click();
    for (const [typed, offer] of [
      ['{"Vers', 'Version'],
      ['"20', '2012-10-17'],
      [',"Stat', 'Statement'],
      ['{"Eff', 'Effect'],
      ['"Al', 'Allow'],
      [',"Act', 'Action'],
      ['"doc:ed', 'doc:edit'],
      [',"Res', 'Resource'],
      ['"doc/${user:i', '${user:id}'],
      ['","Con', 'Condition'],
      ['{"StringEq', 'StringEquals'],
      ['{"doc:st', 'doc:state'],
      ['"dr', 'draft'],
    ]) {
      await page.keyboard.type(typed);
      await page.locator('.cm-completionLabel').getByText(offer, { exact: true }).click();
    }
    const Statement = allow({
      Action: 'doc:edit',
      Resource: 'doc/${user:id}',
      Condition: { StringEquals: { 'doc:state': 'draft' } },
    });
    expect(JSON.parse(await value())).toEqual({ Version: '2012-10-17', Statement });
    await expectText('.status', 'Valid');
  });

  test.each([
    ['a click', (page) => page.getByRole('option', { name: 'Statement' }).click()],
    ['Tab', (page) => page.keyboard.press('Tab')],
  ])('%s takes an offer at once after a keystroke', async (_, take) => {
    const { page, click, value, expectText } = await openEditor();
    await page.clock.install({ time: 0 });
    await click('JSON', 'tab');
    await page.locator('.cm-content').click();
    await page.keyboard.type('{"St');
    await expectText('.cm-completionLabel', 'Statement');
    // With the page's clock stopped, no timer can bring the list up to date.
    await page.clock.pauseAt('2030-01-01');
    await page.keyboard.type('a');
    await take(page);
    expect(await value()).toBe('{"Statement": }');
  });

  test('typing over a selection passes the CSP, and undo stops at the given policy', async () => {
    const { page, set, click, value } = await openEditor({ value: '{}' });
    await click('JSON', 'tab');
    await set({ value: SAMPLE_POLICY });
    const given = await value();
    await page.locator('.cm-line').nth(4).click();
    await page.keyboard.press('Shift+ArrowDown');
    await page.keyboard.type('xy');
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.type('z');
    expect(await value()).toBe('z');
    for (let count = 0; count < 5; count++) await page.keyboard.press('ControlOrMeta+z');
    expect(await value()).toBe(given);
  });

  test('a hostile paste is refused or shown in part, and the page goes on', async () => {
    const { page, set, click, expectText } = await openEditor();
    const many = (count, make) => Array.from({ length: count }, (_, at) => make(at));
    for (const [text, status] of [
      ['['.repeat(500_000), '1 thing to mend'],
      ['x'.repeat(3_000_000), '1 thing to mend'],
      [JSON.stringify(policy(...many(5000, (at) => reading({ Resource: `doc/${at}` })))), 'Valid'],
      [JSON.stringify(policy(reading({ Action: many(30_000, (at) => `x${at}*`) }))), 'to mend'],
    ]) {
      await set({ value: '' });
      await click('JSON', 'tab');
      await paste(page, text);
      await click('Form', 'tab');
      await expectText('.status', status);
      expect(await page.evaluate(() => editor.value.length)).toBe(text.length);
      expect(await page.locator('pbac-editor *').count()).toBeLessThan(5000);
    }
  });

  test('a long proof waits for a click, and the form is invalid until then', async () => {
    const statements = Array.from({ length: 1500 }, (_, at) =>
      reading({ Resource: `doc/*a${at}*b` }),
    );
    const ceiling = policy(reading({ Resource: 'doc/*a*b' }));
    const { page, click, expectText } = await openEditor({
      value: policy(...statements),
      ceiling,
      steps: 1e8,
      warnings: { redundant: 'off', 'never-applies': 'off' },
    });
    await expectText('.status', 'takes longer to check');
    expect(await page.evaluate(() => editor.checkValidity())).toBe(false);
    await click('Check it fully');
    await expectText('.status', 'Valid and within your plan');
    expect(await page.evaluate(() => editor.checkValidity())).toBe(true);
  });
});

describe('the element', () => {
  test('its result is the review, for options that come and go', async () => {
    const value = JSON.stringify(policy(allow({ Action: 'invoice:*' })));
    const options = { catalog: SAMPLE_CATALOG, ceiling: SAMPLE_PLAN, previous: SAMPLE_POLICY };
    const { page, set, result, expectText } = await openEditor({ value, ...options });
    expect(await result()).toEqual(reviewPolicy(value, options));
    await set({ ceiling: undefined });
    expect((await result()).valid).toBe(true);
    await set({ ceiling: { Statement: [{}] } });
    await expectText('.status', 'not set up correctly');
    expect(await page.evaluate(() => editor.form.checkValidity())).toBe(false);
    await expect(result()).rejects.toThrow('Effect');
    await expect(set({ value: policy(reading({ Resource: undefined })) })).rejects.toThrow(
      'undefined',
    );
    expect(await page.evaluate(() => changes)).toEqual([]);
  });

  test('it follows its form: reset, disabled and read-only', async () => {
    const { page, set, click, statements, value } = await openEditor({ value: policy(reading()) });
    const sent = () => page.evaluate(() => new FormData(editor.form).get('policy'));
    await click('Deny', 'radio');
    expect(JSON.parse(await sent()).Statement[0].Effect).toBe('Deny');
    await click('Reset');
    expect([await statements(), await sent()]).toEqual([[reading()], await value()]);

    const validities = await page.evaluate(
      (text) => {
        editor.value = '{';
        const wasValid = editor.form.checkValidity();
        editor.value = text;
        return [
          wasValid,
          editor.form.checkValidity(),
          editor.result.valid,
          editor.form.checkValidity(),
        ];
      },
      await value(),
    );
    expect(validities).toEqual([false, true, true, true]);

    await set({ readOnly: true });
    expect(await page.locator('.card :is(input, select, button):enabled').count()).toBe(0);
    await click('JSON', 'tab');
    await page.locator('.cm-content').click();
    await page.keyboard.type('x');
    expect(await statements()).toEqual([reading()]);
    await page.evaluate(() => void (editor.parentElement.disabled = true));
    expect([await sent(), await page.locator('.editor[inert]').count()]).toEqual([null, 1]);
  });

  test('CSS properties restyle it', async () => {
    const { page } = await openEditor();
    await page.evaluate(() => document.body.style.setProperty('--pbac-surface', 'rgb(1, 2, 3)'));
    expect(
      await page.locator('.try').evaluate((panel) => getComputedStyle(panel).backgroundColor),
    ).toBe('rgb(1, 2, 3)');
  });

  test.each([
    ['light', 1100],
    ['dark', 375],
  ])(
    'axe finds no serious fault, and nothing overflows: %s at %i px',
    async (colorScheme, width) => {
      const faulty = deny({
        Action: 'doc:raed',
        Resource: `doc/${'x'.repeat(200)} `,
        Principal: '*',
      });
      const { page, click, field } = await openEditor({
        value: policy(...SAMPLE_POLICY.Statement, faulty),
      });
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 900 });
      await field('Action').selectOption('doc:edit');
      for (const view of ['Form', 'JSON']) {
        await click(view, 'tab');
        expect(await seriousFaults(page)).toEqual([]);
        await expect
          .poll(() => page.evaluate(() => document.documentElement.scrollWidth), PATIENCE)
          .toBe(width);
      }
    },
  );
});

test('pbac playground shows a sample that is valid, and keeps edits while another is chosen', async () => {
  const { page, click, field, expectText } = await openEditor();
  await page.goto(await startPlayground());
  await expectText('.status', 'Valid and within your plan');
  await click('Remove statement 1');
  await field('Policy').selectOption('A new policy');
  await expectText('.status', 'Nothing is allowed yet');
  await field('Policy').selectOption('A sample');
  await expectText('.card', 'Statement 1 × May not');
});
