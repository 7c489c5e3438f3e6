import { Router } from 'express';
import { toPrisma } from 'pbac-engine/query';
import { model } from './authorization.ts';
import { prisma } from './database.ts';
import { Id, NewTask, Page, TaskChanges } from './input.ts';
import { loadProject, loadTask } from './records.ts';

export const taskRoutes = Router();
const include = model.include('task');

taskRoutes.get('/tasks', async ({ me, query }, res) => {
  const { after, limit } = Page.parse(query);
  const readable = toPrisma(me.plan('task:read'), { provider: 'postgresql' });
  const where = { AND: [readable, { id: { gt: after } }] };
  const tasks = await prisma.task.findMany({ where, include, orderBy: { id: 'asc' }, take: limit });
  res.json(me.redact('task:read', tasks));
});

taskRoutes.get('/tasks/:id', async ({ me, params }, res) => {
  res.json(me.redact('task:read', await loadTask(Id.parse(params.id))));
});

taskRoutes.post('/tasks', async ({ me, caller, body }, res) => {
  const given = NewTask.parse(body);
  const defaults = { confidential: false, assigneeId: null, createdById: caller.user };
  const project = await loadProject(given.projectId);
  me.assertWrite('task:create', { ...defaults, project }, given);
  const task = await prisma.task.create({ data: { ...defaults, ...given }, include });
  // A caller may write a task that they cannot read. A list leaves it out, where one task would throw.
  res.status(201).json({ id: task.id, ...me.redact('task:read', [task])[0] });
});

taskRoutes.patch('/tasks/:id', async ({ me, params, body }, res) => {
  const given = TaskChanges.parse(body);
  const old = await loadTask(Id.parse(params.id));
  const project = given.projectId ? await loadProject(given.projectId) : old.project;
  const data = me.assertWrite('task:update', old, given, { project });
  // The write fails if the task has moved to another project since it was checked.
  const where = { id: old.id, projectId: old.projectId };
  const task = await prisma.task.update({ where, data, include });
  res.json({ id: task.id, ...me.redact('task:read', [task])[0] });
});

taskRoutes.delete('/tasks/:id', async ({ me, params }, res) => {
  const task = await loadTask(Id.parse(params.id));
  me.assert('task:delete', task);
  await prisma.task.delete({ where: { id: task.id, projectId: task.projectId } });
  res.sendStatus(204);
});
