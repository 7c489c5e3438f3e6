// A client and its store, by the name of the driver. The stores come from the built package.
import { Redis } from 'ioredis';
import { postgresStore } from 'pbac-engine/roles/postgres';
import { redisStore } from 'pbac-engine/roles/redis';
import pg from 'pg';
import { createClient } from 'redis';

// The application's own client ends the process on an error that nobody hears.
const ignore = () => undefined;

export const CLIENTS = {
  async pg(url, options) {
    const client = new pg.Pool({ connectionString: url, ...options }).on('error', ignore);
    return {
      client,
      storeAt: (prefix) => postgresStore(client, { prefix }),
      end: () => client.end(),
    };
  },
  async redis(url, options) {
    const client = await createClient({ url, ...options })
      .on('error', ignore)
      .connect();
    return {
      client,
      storeAt: (prefix) => redisStore(client, { prefix }),
      end: () => client.destroy(),
    };
  },
  async ioredis(url, options) {
    const client = new Redis(url, { disconnectTimeout: 0, ...options }).on('error', ignore);
    return {
      client,
      storeAt: (prefix) => redisStore(client, { prefix }),
      end: () => client.disconnect(),
    };
  },
};
