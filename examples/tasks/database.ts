// Prisma, Drizzle and the directory all use this one PostgreSQL, which runs within the process.
import { readFile } from 'node:fs/promises';
import { PGlite } from '@electric-sql/pglite';
import { drizzle } from 'drizzle-orm/pglite';
import { PrismaPGlite } from 'pglite-prisma-adapter';
import * as schema from './drizzle-schema.ts';
import { PrismaClient } from './generated/client.ts';

export const postgres = new PGlite();
await postgres.exec(await readFile(new URL('schema.sql', import.meta.url), 'utf8'));

export const prisma = new PrismaClient({ adapter: new PrismaPGlite(postgres) });
export const db = drizzle(postgres, { schema });
