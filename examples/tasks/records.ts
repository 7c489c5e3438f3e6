// Loads a record with all that a decision reads. The model checks the tenant, so no query names it.
import { model } from './authorization.ts';
import { prisma } from './database.ts';

export const loadProject = (id: string) =>
  prisma.project.findUniqueOrThrow({ where: { id }, include: model.include('project') });

export const loadTask = (id: number) =>
  prisma.task.findUniqueOrThrow({ where: { id }, include: model.include('task') });

export const loadComment = (id: number) =>
  prisma.comment.findUniqueOrThrow({ where: { id }, include: model.include('comment') });
