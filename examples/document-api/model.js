import { defineModel } from 'pbac-engine/model';

/** All that a policy may name. The catalog, the requests and the SQL columns are made from it. */
export const model = defineModel({
  naming: 'snake_case_plural',
  resources: {
    api: { label: 'API', actions: ['use'] },
    doc: {
      label: 'document',
      tenant: 'tenant',
      actions: ['read', 'create', 'edit', 'share', 'delete', 'publish'],
      attributes: {
        id: 'string',
        tenant: 'string',
        owner: 'string',
        status: ['draft', 'published'],
      },
      relations: { shares: { many: { userId: { type: 'string', label: 'recipient' } } } },
      fields: ['id', 'owner', 'status', 'title', 'body', 'notes'],
    },
  },
});
