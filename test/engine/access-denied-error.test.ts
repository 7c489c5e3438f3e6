import { expect, test } from 'vitest';
import { AccessDeniedError, PBAC } from '../../src/index.js';

const explanation = new PBAC([]).explain({ action: 'doc:read' });

test('it has the status 403, under both names that frameworks read', () => {
  const error = new AccessDeniedError(explanation);
  expect({ ...error }).toMatchObject({ status: 403, statusCode: 403, expose: false });
});

test('a subclass may give its own status by a getter', () => {
  class Hidden extends AccessDeniedError {
    get status() {
      return 404;
    }
  }
  const error = new Hidden(explanation);
  expect([error.status, error.getResponse().status]).toEqual([404, 404]);
});
