import type { ActionDefinition } from '../validate/catalog.js';

const ANY_ITEM = ['policy/*', 'role/*', 'user/*'];

export type AdminAction =
  | 'pbac:Read'
  | 'pbac:ReadHistory'
  | 'pbac:Explain'
  | 'pbac:PutPolicy'
  | 'pbac:DeletePolicy'
  | 'pbac:PutRole'
  | 'pbac:DeleteRole'
  | 'pbac:PutUser'
  | 'pbac:DeleteUser'
  | 'pbac:Assign'
  | 'pbac:Attach';

/**
 * The actions that guard the console.
 *
 * @example
 * defineCatalog({ actions: { ...adminActions, 'doc:read': {} } });
 */
export const adminActions: Readonly<Record<AdminAction, ActionDefinition>> = Object.freeze({
  'pbac:Read': { resource: ANY_ITEM, description: 'see the access settings of' },
  'pbac:ReadHistory': { resource: ANY_ITEM, description: 'see the history of' },
  'pbac:Explain': { resource: ['role/*', 'user/*'], description: 'examine the access of' },
  'pbac:PutPolicy': { resource: 'policy/*', description: 'write the policy' },
  'pbac:DeletePolicy': { resource: 'policy/*', description: 'delete the policy' },
  'pbac:PutRole': { resource: 'role/*', description: 'define the role' },
  'pbac:DeleteRole': { resource: 'role/*', description: 'delete the role' },
  'pbac:PutUser': { resource: 'user/*', description: 'set all the access of' },
  'pbac:DeleteUser': { resource: 'user/*', description: 'remove the user' },
  'pbac:Assign': { resource: 'role/*', description: 'assign the role' },
  'pbac:Attach': { resource: 'policy/*', description: 'attach the policy' },
});

export const ADMIN_ACTIONS = Object.keys(adminActions) as AdminAction[];

/** The method of the request that each action usually comes with. */
export const METHODS: Readonly<Record<AdminAction, string>> = {
  'pbac:Read': 'GET',
  'pbac:ReadHistory': 'GET',
  'pbac:Explain': 'POST',
  'pbac:PutPolicy': 'PUT',
  'pbac:DeletePolicy': 'DELETE',
  'pbac:PutRole': 'PUT',
  'pbac:DeleteRole': 'DELETE',
  'pbac:PutUser': 'PUT',
  'pbac:DeleteUser': 'DELETE',
  'pbac:Assign': 'PUT',
  'pbac:Attach': 'PUT',
};
