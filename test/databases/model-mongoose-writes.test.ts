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
  new Schema({ shop: ref('Shop'), agent: ref('Agent'), card: { brand: String, number: String } }),
);

const byId = { id: '_id', attributes: { _id: 'objectId' } };
const model = defineModel({
  optionalMayBeMissing: true,
  resources: {
    agent: byId,
    shop: {
      ...byId,
      actions: ['read', 'update'],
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
  const stored = { _id: new mongoose.Types.ObjectId(), card: { brand: 'a', number: '1' } };
  return Client.hydrate(stored, projection).set({ shop });
}

test('a part that the query left out cannot be erased', () => {
  const me = allBut('client:update', 'card.number');
  const client = clientWithout({ 'card.number': 0 });
  expect(() => me.assertWrite('client:update', client, { card: { brand: 'b' } })).toThrow(
    'field "card.number"',
  );
  client.set(me.assertWrite('client:update', client, { 'card.brand': 'b' }));
  expect(client.getChanges().$set).toEqual({ shop: expect.anything(), 'card.brand': 'b' });
});

test("a draft's refs count as written, and are in the result", () => {
  const draft = { shop, agent: new Agent() };
  expect(() => allBut('client:create', 'agent').assertWrite('client:create', draft)).toThrow(
    'field "agent"',
  );
  const created = new Client(allBut('client:create', 'card').assertWrite('client:create', draft));
  expect(created.toObject({ depopulate: true })).toMatchObject({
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
