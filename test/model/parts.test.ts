import { describe, expect, it } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { allow, ALLOW_ALL, engineOf, refusalOf } from './support.js';

const model = defineModel({
  resources: {
    ward: { attributes: { id: 'string' } },
    patient: {
      actions: ['read', 'create', 'update'],
      attributes: { id: 'string' },
      relations: { ward: { one: 'ward?' }, carers: { many: { userId: 'string' } } },
      fields: [
        ...['name', 'wardId', 'ward.name', 'carers', 'carers.userId'],
        ...['chart', 'chart.city', 'chart.diagnoses', 'contacts', 'contacts.phone'],
      ],
    },
  },
});
const meWith = (...statements) => model.for(engineOf(statements, { catalog: model.catalog }));
const deny = (Action, Field) => ({ Effect: 'Deny', Action, Field });
const patientWith = (values) => ({ id: 'p', ward: null, carers: [], ...values });
const update = (me, stored, changes) =>
  me.assertWrite('patient:update', patientWith(stored), changes);
const nurse = meWith(ALLOW_ALL, deny('*', ['chart.diagnoses', 'contacts.phone']));

describe('an object with parts that the caller may neither read nor write', () => {
  const charts = [{}, { diagnoses: { flu: 2019 } }, { onHold: true }].map((hidden) => ({
    chart: { city: 'Oslo', ...hidden },
  }));
  const clerk = meWith(allow('patient:*', { Field: ['name', 'chart.city'] }));

  describe.each([
    ['a Deny', nurse],
    ['a list of allowed fields', clerk],
  ])('under %s', (_, me) => {
    it.each(['Oslo', 'Bergen'])('gives one answer for %s, whichever parts are stored', (city) => {
      const answers = charts.map((one) => refusalOf(() => update(me, one, { chart: { city } })));
      expect(answers).toEqual(Array(3).fill('chart: protected-part'));
    });

    it('takes an allowed part by its dotted path', () => {
      const write = (changes) => update(me, charts[1], changes);
      expect([write({ 'chart.city': 'Bergen' }), write({ 'chart.city': 'Oslo' })]).toEqual([
        { 'chart.city': 'Bergen' },
        {},
      ]);
      for (const flu of [2018, 2019])
        expect(refusalOf(() => write({ 'chart.diagnoses': { flu } }))).toMatch(/^chart.diagnoses/);
    });
  });

  it.each(['chart.other', 'chart.city.x', 'carers.userId', 'ward.name'])(
    'does not take the dotted path %s',
    (path) => {
      expect(refusalOf(() => update(meWith(ALLOW_ALL), charts[0], { [path]: 'x' }))).toBe(
        `${path}: unknown-field`,
      );
    },
  );

  it('can be sent back if it is an empty list', () => {
    expect(update(nurse, { contacts: [] }, { contacts: [] })).toEqual({});
  });
});

it('lets an object be replaced beside a part that the caller sees to be missing', () => {
  const me = meWith(ALLOW_ALL, deny('patient:update', 'chart.diagnoses'));
  const changes = { chart: { city: 'Bergen' } };
  expect(update(me, { chart: { city: 'Oslo' } }, changes)).toEqual(changes);
});

describe('a list of members that is sent back', () => {
  const me = meWith(allow('patient:read'), allow('patient:update', { Field: 'name' }));
  const sendBack = (member, sent = 'bo') =>
    update(
      me,
      { carers: [{ userId: 'bo', ...member }] },
      { name: 'Al', carers: [{ userId: sent }] },
    );

  it("is no write, although its rows have ids and their record's id", () => {
    expect(sendBack({ id: 1, patientId: 'p' })).toEqual({ name: 'Al' });
  });

  it('is a write if it differs, or if storing it would lose data', () => {
    expect(refusalOf(() => sendBack({ id: 1 }, 'eun'))).toBe('carers');
    expect(refusalOf(() => sendBack({ token: 't' }))).toBe('carers');
  });
});

describe('a new record', () => {
  const create = (me, changes) => me.assertWrite('patient:create', { ward: null }, changes);

  it.each([
    { contacts: [] },
    { contacts: [{ name: 'Al' }, {}] },
    { chart: null },
    { chart: {} },
    { chart: { city: 'Oslo' } },
  ])('may have %j, which sets no denied part', (changes) => {
    expect(create(nurse, changes)).toEqual(changes);
  });

  it.each([
    { contacts: [{ name: 'Al' }, { phone: '1' }] },
    { contacts: [[{ phone: '1' }]] },
    { contacts: { 0: { phone: '1' } } },
    { contacts: [{ 'phone.home': '1' }] },
    { contacts: [{ toJSON: () => ({ phone: '1' }) }, {}] },
    { contacts: ['{"phone":"1"}'] },
    { chart: { diagnoses: null } },
    { chart: '{"diagnoses":1}' },
  ])('may not have %j', (changes) => {
    expect(refusalOf(() => create(nurse, changes))).toMatch(/^(contacts|chart)/);
  });

  it('needs the field of an empty object', () => {
    const me = meWith(allow('patient:create', { Field: 'name' }));
    expect(refusalOf(() => create(me, { chart: {} }))).toBe('chart');
  });

  it.each([undefined, null])('sets a foreign key that is %s through its relation', (wardId) => {
    const draft = { name: 'Al', wardId, ward: { id: 'w' } };
    const createWith = (...more) => meWith(ALLOW_ALL, ...more).assertWrite('patient:create', draft);
    expect(createWith()).toEqual({ name: 'Al', wardId: 'w' });
    expect(refusalOf(() => createWith(deny('*', 'wardId')))).toBe('wardId');
  });
});
