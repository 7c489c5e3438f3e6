export { Directory } from './directory.js';
export { DirectoryError } from './directory-error.js';
export { memoryStore } from './memory-store.js';

export type { DirectoryErrorCode } from './directory-error.js';
export type { Store, StoreCommit, StoreEntry, StoreWatcher } from './store.js';
export type { Tenant } from './tenant.js';
export type {
  DirectoryExport,
  DirectoryImport,
  DirectoryOptions,
  ForRolesOptions,
  ImportOptions,
  Page,
  PageOptions,
  PolicySource,
  PutOptions,
  RoleInput,
  StoredBoundary,
  StoredPolicy,
  StoredRole,
  StoredUser,
  Uploaded,
  UserId,
  UserInput,
  WriteOptions,
  Written,
} from './types.js';
