import { describe, expect, test } from 'vitest';
import { formatDiagnostics, PBAC, validatePolicy } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';

const TEXT = `{
  "Version": "2012-10-17",
  "Statement": [
    { "Effect": "Allow", "Action": "doc:read", "Resource": "doc/Zoë + 😀/*" }
  ]
}
`;
const POLICY = JSON.parse(TEXT);
const MISSPELT = TEXT.replace('"Allow"', '"allow"');
const CLEAN = { valid: true, policy: POLICY, diagnostics: [] };

const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf16be = (text) => utf16le(text).swap16();
const brief = ({ code, line, column }) => `${code} ${line}:${column}`;

function onlyError(input) {
  const { valid, diagnostics } = validatePolicy(input);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  expect([valid, errors.length]).toEqual([false, 1]);
  return errors[0];
}

describe.each([
  ['UTF-8 bytes', (text) => Buffer.from(text)],
  ['an ArrayBuffer', (text) => new TextEncoder().encode(text).buffer],
  ['a view into a larger buffer', (text) => Buffer.from(`xx${text}xx`).subarray(2, -2)],
  ['a byte-order mark in text', (text) => `\ufeff${text}`],
  ['a byte-order mark in bytes', (text) => Buffer.from(`\ufeff${text}`)],
  ['two byte-order marks', (text) => Buffer.from(`\ufeff\ufeff${text}`)],
  ['UTF-16LE', (text) => utf16le(`\ufeff${text}`)],
  ['UTF-16BE', (text) => utf16be(`\ufeff${text}`)],
  ['UTF-16LE without a mark', utf16le],
  ['UTF-16BE without a mark', utf16be],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ["PowerShell's UTF-16 with CRLF", (text) => utf16le(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
])('%s', (_, save) => {
  test("gives the clean file's result", () => expect(validatePolicy(save(TEXT))).toEqual(CLEAN));

  test('has its fault at the same place, shown the same way', () => {
    const { diagnostics } = validatePolicy(save(MISSPELT));
    expect(diagnostics.map(brief)).toEqual(['invalid-effect 4:17']);
    expect(formatDiagnostics(diagnostics, save(MISSPELT))).toBe(
      formatDiagnostics(diagnostics, MISSPELT),
    );
  });
});

describe('comments and trailing commas', () => {
  const text = `// one\n${TEXT.replace('" }', '", /* two */ },')}`;

  test('give the same policy, and one warning of each kind', () => {
    const result = validatePolicy(text);
    expect(result.policy).toEqual(POLICY);
    expect(result.diagnostics.map(brief)).toEqual(['comment 1:1', 'trailing-comma 5:76']);
    expect(result.diagnostics.map(({ severity }) => severity)).toEqual(['warning', 'warning']);
  });

  test('can be made errors', () =>
    expect(validatePolicy(text, { warnings: { comment: 'error' } }).valid).toBe(false));

  test('are not seen within text', () => {
    const document = policy(allow({ Action: 'a:b', Resource: 'https://x/*y*/,]' }));
    expect(validatePolicy(JSON.stringify(document))).toEqual({ ...CLEAN, policy: document });
  });
});

describe.each([
  ['get-policy-version', (Document) => ({ PolicyVersion: { Document, VersionId: 'v1' } })],
  ['get-role-policy', (PolicyDocument) => ({ RoleName: 'r', PolicyName: 'p', PolicyDocument })],
  ['get-bucket-policy', (Policy) => ({ Policy })],
  ['get-resource-policy', (Policy) => ({ ResourceArn: 'arn:x', Policy })],
  ['--query PolicyVersion', (Document) => ({ Document, IsDefaultVersion: true })],
  ['get-role', (AssumeRolePolicyDocument) => ({ Role: { AssumeRolePolicyDocument } })],
])('the answer of %s', (_, wrap) => {
  describe.each([
    ['an object', JSON.parse],
    ['a JSON string', (text) => text],
    ['a JSON string with a byte-order mark', (text) => `\ufeff${text}`],
    ['URL-encoded text', encodeURIComponent],
  ])('holding %s', (_, embed) => {
    test('gives the policy, as text and as an object', () => {
      expect(validatePolicy(JSON.stringify(wrap(embed(TEXT))))).toEqual(CLEAN);
      expect(validatePolicy(wrap(embed(TEXT)))).toEqual(CLEAN);
    });

    test('has a fault at its path within the policy, on the line that holds it', () => {
      const text = JSON.stringify(wrap(embed(MISSPELT)), undefined, 2);
      const { path, line } = onlyError(text);
      expect(path).toBe('/Statement/0/Effect');
      expect(text.split('\n')[line - 1]).toContain('allow');
    });
  });
});

describe('wrappers', () => {
  test.each([
    ['a statement', { Policy: POLICY, Statement: [] }],
    ['a second wrapper', { Policy: POLICY, PolicyDocument: POLICY }],
    ['a condition', { PolicyVersion: { Document: POLICY, Condition: {} } }],
    ['a resource', { Policy: POLICY, NotResource: 'doc/secret' }],
    ['a principal', { Policy: POLICY, Principal: { User: 'ana' } }],
  ])('stay shut beside %s, which would be ignored', (_, wrapper) => {
    const { valid, diagnostics } = validatePolicy(JSON.stringify(wrapper));
    expect(valid).toBe(false);
    expect(diagnostics.map(({ code }) => code)).toContain('unknown-element');
  });

  test('hide no key that stands twice', () => {
    const twice = TEXT.replace('{ "Effect"', '{ "Effect": "Deny", "Effect"');
    for (const Policy of [twice, encodeURIComponent(twice)])
      expect(onlyError({ Policy }).code).toBe('duplicate-key');
  });

  test.each([
    encodeURIComponent(TEXT),
    `${encodeURIComponent(`\ufeff${TEXT}`)}\n`,
    JSON.stringify(TEXT),
    JSON.stringify(encodeURIComponent(TEXT)),
  ])('are not needed around encoded text: %#', (text) =>
    expect(validatePolicy(text)).toEqual(CLEAN),
  );
});

// prettier-ignore
test.each([
  ['a key twice', TEXT.replace('{ "Effect"', '{ "Effect": "Deny", "Effect"'), 'duplicate-key 4:25', /"Effect" stands twice.*Remove or merge/],
  ['a key twice, once escaped', TEXT.replace('"Action"', '"\\u0045ffect": "Deny", "Action"'), 'duplicate-key 4:26', /"Effect" stands twice/],
  ['a key twice, with a fault in the second', TEXT.replace('"Action"', '"Effect": "deny", "Action"'), 'duplicate-key 4:26', /stands twice/],
  ['curly quotes', TEXT.replace('"Allow"', '“Allow”'), 'curly-quote 4:17', /"“" is a curly quote.*straight one/],
  ['a curly quote that closes a name', TEXT.replace('Effect"', 'Effect”'), 'curly-quote 4:14', /"”" is a curly quote/],
  ['a curly quote that ends a line', TEXT.replace('17"', '17”'), 'curly-quote 2:25', /"”" is a curly quote/],
  ['a curly quote that ends the last text', '{"Id":"a”}', 'curly-quote 1:9', /"”" is a curly quote/],
  ['a no-break space', TEXT.replace(': "Allow', ':\u00a0"Allow'), 'stray-character 4:16', /no-break space.*\\u00a0.*plain space/],
  ['no-break indentation', TEXT.replace('  "V', '\u00a0\u00a0"V'), 'stray-character 2:1', /no-break space/],
  ['a zero-width space', TEXT.replace('[', '[\u200b'), 'stray-character 3:17', /\\u200b.*Delete/],
  ['a line separator in a comment', `// a\u2028b\n${TEXT}`, 'stray-character 1:5', /comment.*\\u2028.*Delete/],
  ['Latin-1', Buffer.from(TEXT, 'latin1'), 'encoding 4:67', /not UTF-8\. Save the file as UTF-8/],
  ['half a surrogate pair', utf16le('\ufeff{"Id":"\ud83d"}'), 'encoding 1:8', /not UTF-16\. Save/],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), 'encoding 1:1', /UTF-32.*Save/],
  ['UTF-16 read as UTF-8', utf16le(`\ufeff${TEXT}`).toString(), 'encoding 1:1', /UTF-16 that was read as UTF-8/],
  ['a mark read as Latin-1', Buffer.from(`\ufeff${TEXT}`).toString('latin1'), 'encoding 1:1', /byte-order mark.*Save/],
  ['a broken % escape', '%7B%2', 'encoding 1:1', /broken % escape.*cut off/],
  ['form encoding', '%7B%22Id%22%3A%22a+b%22%7D', 'encoding 1:1', /may mean a space.*%20 or %2B/],
  ['no text', '', 'empty 1:1', /is empty/],
  ['no bytes', new Uint8Array(), 'empty 1:1', /is empty/],
  ['only a mark and spaces', Buffer.from('\ufeff \r\n'), 'empty 1:1', /is empty/],
  ['only a comment', '// to do\n', 'empty 1:1', /is empty/],
  ['a Markdown fence', `\`\`\`json\n${TEXT}\`\`\``, 'syntax 1:1', /Markdown code fence\. Remove/],
  ['YAML', 'Version: 2012-10-17\n', 'syntax 1:1', /looks like YAML/],
  ['a # comment', `# note\n${TEXT}`, 'syntax 1:1', /starts with \/\//],
  ['single quotes', TEXT.replace('"Allow"', "'Allow'"), 'syntax 4:17', /double quotes, not single/],
  ["Python's True", '{"a": True}', 'syntax 1:7', /no "True".*true, false and null/],
  ['an unquoted account id', '{"a": 012345678901}', 'syntax 1:7', /start with 0.*double quotes/],
  ['a Windows path', '{"a": "C:\\docs"}', 'syntax 1:7', /backslash.*write \\\\/],
  ['a missing comma', TEXT.replace('17",', '17"'), 'syntax 3:3', /Expected ","/],
  ['two policies', TEXT + TEXT, 'syntax 7:1', /Expected the end/],
])('%s is refused with its place and cause', (_, input, place, message) => {
  const error = onlyError(input);
  expect(brief(error)).toBe(place);
  expect(error.message).toMatch(message);
});

describe('a file that is cut off', () => {
  const whole = String.raw`{ // é
    "Id": "é😀 \u00e9 \" \\ “x”", /* note */ "Statement": [{ "Effect": "Allow", "Action": ["a:b",],
    "Resource": "r", "Condition": { "NumericEquals": { "n": [-1.5e+3, 10] }, "Bool": { "b": [true, false] } } }] }`;

  test.each([
    ['text', whole, 1],
    ['UTF-8', Buffer.from(whole), 1],
    ['UTF-16', utf16le(`\ufeff${whole}`), 4],
  ])('is called truncated at every offset: %s', (_, input, first) => {
    expect(validatePolicy(input).valid).toBe(true);
    for (let end = first; end < input.length; end++) {
      const { code, message } = onlyError(input.slice(0, end));
      expect([end, code]).toEqual([end, 'truncated']);
      expect(message).toMatch(/cut off, or lack a closing/);
    }
  });

  test('has its fault where the text ends', () =>
    expect(brief(onlyError(TEXT.slice(0, TEXT.indexOf('"Action"'))))).toBe('truncated 4:25'));

  test('is called so when it is URL-encoded', () => {
    const encoded = encodeURIComponent(whole);
    for (let end = 3; end < encoded.length; end++)
      expect(onlyError(encoded.slice(0, end)).message).toMatch(/cut off/);
  });
});

describe('an unquoted number past 2^53', () => {
  const withNumber = (operator, written) =>
    JSON.stringify(policy(allow({ Condition: { [operator]: { n: 0 } } }))).replace(
      ':0}',
      `:${written}}`,
    );

  test.each(['NumericEquals', 'StringEquals'])('keeps its digits under %s', (operator) => {
    const pbac = new PBAC(validatePolicy(withNumber(operator, '-9007199254740993')).policy);
    const allows = (n) => pbac.evaluate({ action: 'a:b', context: { n } });
    expect([allows(-9007199254740993n), allows(-9007199254740992n)]).toEqual([true, false]);
  });

  test.each(['9007199254740993e0', '9007199254740993.5', '1e400'])(
    'is refused, not rounded: %s',
    (written) => expect(onlyError(withNumber('NumericEquals', written)).code).toBe('invalid-value'),
  );

  test.each(['9007199254740991', '1e21', '1.2345678901234568e+21'])('leaves %s alone', (written) =>
    expect(validatePolicy(withNumber('NumericEquals', written)).policy).toEqual(
      JSON.parse(withNumber('NumericEquals', written)),
    ),
  );
});

describe('formatDiagnostics', () => {
  const format = (text, options) =>
    formatDiagnostics(validatePolicy(text).diagnostics, text, options);

  test('shows the place, the line, the cause and the suggestion', () =>
    expect(format(MISSPELT, { file: 'p.json' }).split('\n')).toEqual([
      'p.json:4:17 /Statement/0/Effect',
      '  4 |     { "Effect": "allow", "Action": "doc:read", "Resource": "doc/Zoë + 😀/*" …',
      '    |                 ^',
      '  error: "Effect" must be "Allow" or "Deny", not "allow". Did you mean "Allow"? [invalid-effect]',
    ]));

  test('shows the path alone for an object', () =>
    expect(formatDiagnostics(validatePolicy(JSON.parse(MISSPELT)).diagnostics)).toMatch(
      /^\/Statement\/0\/Effect\n {2}error: .*\]$/,
    ));

  test('prints nothing for no diagnostics', () => expect(format(TEXT)).toBe(''));

  test('keeps the caret under the fault after tabs, wide and combining characters', () => {
    const [, shown, caret] = format('\t{"Id":"日本e\u0301",x}').split('\n');
    expect(shown).toBe('  1 |   {"Id":"日本e\u0301",x}');
    expect(caret).toBe(`    | ${' '.repeat(2 + 7 + 4 + 1 + 2)}^`);
  });

  test('shows only the part of a long line around the fault', () => {
    const [, shown, caret] = format(`{"Id":"${'a'.repeat(999)}",x${' 1'.repeat(999)}}`).split('\n');
    expect(shown).toMatch(/^ {2}1 \| …a{58}",x[ 1]{59}…$/);
    expect(caret.indexOf('^')).toBe(shown.indexOf('x'));
  });

  test('escapes control characters in the file name, the path, the line and the message', () => {
    const output = format('{"\\u001b[2J\u009b\u202e":1}', { file: 'a\x1b[31m\n.json' });
    expect(output.replaceAll('\n', '')).toMatch(/^[ -~]+$/);
    expect(output).toContain('a\\u001b[31m\\u000a.json:1:2 /\\u001b[2J\\u009b\\u202e');
  });

  test('uses colour only when asked', () => {
    expect(format(MISSPELT, { color: true })).toContain('\x1b[31merror\x1b[0m');
    expect(() => format(MISSPELT, { colour: true })).toThrow('Did you mean "color"?');
  });
});
