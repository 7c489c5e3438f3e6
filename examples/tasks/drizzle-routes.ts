// The list of tasks again, in each of Drizzle's two query styles.
import { and, gt, sql } from 'drizzle-orm';
import { Router } from 'express';
import { toSQL } from 'pbac-engine/query';
import { model } from './authorization.ts';
import { db } from './database.ts';
import { tasks } from './drizzle-schema.ts';
import { Page } from './input.ts';

export const drizzleRoutes = Router();

drizzleRoutes.get('/drizzle/query/tasks', async ({ me, query }, res) => {
  const { after, limit } = Page.parse(query);
  const { strings, values } = toSQL(me.plan('task:read'), { dialect: 'postgres' });
  const rows = await db.query.tasks.findMany({
    where: and(sql(strings, ...values), gt(tasks.id, after)),
    with: model.include('task', 'drizzle'),
    orderBy: tasks.id,
    limit,
  });
  res.json(me.redact('task:read', rows));
});

// These rows have no relations and cannot be redacted, so the filter is for the field that they show.
drizzleRoutes.get('/drizzle/select/tasks', async ({ me, query }, res) => {
  const { after, limit } = Page.parse(query);
  const { strings, values } = toSQL(me.plan('task:read', 'title'), { dialect: 'postgres' });
  const rows = await db
    .select({ id: tasks.id, title: tasks.title })
    .from(tasks)
    .where(and(sql(strings, ...values), gt(tasks.id, after)))
    .orderBy(tasks.id)
    .limit(limit);
  res.json(rows);
});
