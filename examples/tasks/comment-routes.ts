import { Router } from 'express';
import { prisma } from './database.ts';
import { Id, NewComment } from './input.ts';
import { loadComment, loadTask } from './records.ts';

export const commentRoutes = Router();

commentRoutes.post('/tasks/:id/comments', async ({ me, caller, params, body }, res) => {
  const given = NewComment.parse(body);
  const task = await loadTask(Id.parse(params.id));
  const data = { ...given, taskId: task.id, authorId: caller.user };
  me.assert('comment:create', { ...data, task });
  res.status(201).json(await prisma.comment.create({ data }));
});

commentRoutes.delete('/comments/:id', async ({ me, params }, res) => {
  const comment = await loadComment(Id.parse(params.id));
  me.assert('comment:delete', comment);
  await prisma.comment.delete({ where: { id: comment.id } });
  res.sendStatus(204);
});
