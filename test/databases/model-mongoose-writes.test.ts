// `assertWrite` on Mongoose's documents, which need no server.
import { Mongoose } from 'mongoose';
import { expect, test } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { PBAC } from '../../src/pbac.js';

const mongoose = new Mongoose({ autoCreate: false, autoIndex: false });
const { Schema } = mongoose;
const ref = (name) => ({ type: Schema.Types.ObjectId, ref: name });
const Shop = mongoose.model('Shop', new Schema({ name: String, staff: [{ userId: String }] }));
const Agent = mongoose.model('Agent', new Schema({}));
const Client = mongoose.model(
  'Client',
  new Schema({
    shop: ref('Shop'),
    agent: ref('Agent'),
    card: { brand: String, number: { digits: String, check: String } },
  }),
);

const byId = { id: '_id', attributes: { _id: 'objectId' } };
const model = defineModel({
  optionalMayBeMissing: true,
  resources: {
    agent: byId,
    shop: {
      ...byId,
      actions: ['read', 'create', 'update'],
      relations: { staff: { many: { userId: 'string' } } },
      fields: ['name', 'staff'],
    },
    client: {
      ...byId,
      parent: 'shop',
      actions: ['read', 'create', 'update'],
      relations: { shop: { one: 'shop', by: 'shop' }, agent: { one: 'agent?', by: 'agent' } },
      fields: ['shop', 'agent', 'card', 'card.brand', 'card.number'],
    },
  },
});

const allBut = (Action, Field) =>
  model.for(
    new PBAC(
      model.policy([
        { Effect: 'Allow', Action: '*' },
        { Effect: 'Deny', Action, Field },
      ]),
    ),
  );
const shop = new Shop({ name: 'Corner', staff: [{ userId: 'bo' }] });

function clientWithout(projection) {
  const stored = {
    _id: new mongoose.Types.ObjectId(),
    card: { brand: 'a', number: { digits: '1', check: '2' } },
  };
  return Client.hydrate(stored, projection).set({ shop });
}

test.each([
  [{ 'card.number': 0 }],
  [{ 'card.number.check': 0 }],
  [{ _id: 1, agent: 1, shop: 1, 'card.brand': 1, 'card.number.digits': 1 }],
])('a part that the projection %j left out cannot be erased', (projection) => {
  const me = allBut('client:update', 'card.number');
  const client = clientWithout(projection);
  const card = { ...client.toObject().card, brand: 'b' };
  expect(() => me.assertWrite('client:update', client, { card })).toThrow('replace a part');
  client.set(me.assertWrite('client:update', client, { 'card.brand': 'b' }));
  expect(client.getChanges().$set).toEqual({ shop: expect.anything(), 'card.brand': 'b' });
});

test('a declared part that a lean document lacks cannot be erased', () => {
  const me = allBut('client:update', 'card.number');
  const lean = { ...clientWithout({ 'card.number': 0 }).toObject(), shop: shop.toObject() };
  const write = (changes) => me.assertWrite('client:update', lean, changes);
  expect(() => write({ card: { brand: 'b' } })).toThrow('field "card.number"');
  expect([write({ card: { brand: 'a' } }), write({ 'card.brand': 'b' })]).toEqual([
    {},
    { 'card.brand': 'b' },
  ]);
});

test('a nested object that was never set is not erased', () => {
  const client = new Client({ shop, card: { brand: 'a' } });
  const changes = { card: { brand: 'b' } };
  expect(
    allBut('client:update', 'card.number').assertWrite('client:update', client, changes),
  ).toEqual(changes);
});

test("a part that a schema's transform hides cannot be erased", () => {
  const transform = (_, { brand }) => ({ brand });
  const card = new Schema({ brand: String, number: String }, { _id: false, toJSON: { transform } });
  const Guest = mongoose.model('Guest', new Schema({ shop: ref('Shop'), card }));
  const guest = new Guest({ shop, card: { brand: 'a', number: '1' } });
  expect(() =>
    allBut('client:update', 'card.number').assertWrite('client:update', guest, {
      card: { brand: 'b' },
    }),
  ).toThrow('field "card.number"');
});

test.each([[undefined], [{ brand: 'a' }], [{ number: { digits: '1' } }]])(
  'a document with the read-only card %j can be sent back',
  (card) => {
    const me = allBut('client:update', 'card');
    const client = new Client({ shop, card });
    const form = JSON.parse(JSON.stringify(me.redact('client:read', client)));
    expect(me.assertWrite('client:update', client, form)).toEqual({});
  },
);

test('a new document counts with the values that it would store', () => {
  const create = (card) =>
    allBut('client:create', 'card.number').assertWrite('client:create', new Client({ shop, card }));
  expect([create(undefined), create({ brand: 'a' })]).toEqual([
    { shop: shop._id },
    { shop: shop._id, card: { brand: 'a' } },
  ]);
  expect(() => create({ number: { digits: '1' } })).toThrow('field "card.number');
  expect(allBut('shop:update', 'name').assertWrite('shop:create', shop)).toEqual({
    name: 'Corner',
    staff: [{ userId: 'bo' }],
  });
});

test("a draft's refs count as written, and the result has only their ids", () => {
  const draft = { shop, agent: new Agent() };
  expect(() => allBut('client:create', 'agent').assertWrite('client:create', draft)).toThrow(
    'field "agent"',
  );
  expect(allBut('client:create', 'card').assertWrite('client:create', draft)).toEqual({
    shop: shop._id,
    agent: draft.agent._id,
  });
});

test.each([
  ['a document', shop],
  ['a lean document', shop.toObject()],
])('the members of %s can be sent back', (_, stored) => {
  const me = allBut('shop:update', 'staff');
  const form = JSON.parse(JSON.stringify(me.redact('shop:read', stored)));
  expect(me.assertWrite('shop:update', stored, { ...form, name: 'New' })).toEqual({ name: 'New' });
  expect(() => me.assertWrite('shop:update', stored, { staff: [] })).toThrow('field "staff"');
});
