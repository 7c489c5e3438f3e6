// The tables that a list of tasks reads, as Drizzle describes them.
import { relations } from 'drizzle-orm';
import { boolean, integer, pgEnum, pgTable, serial, text } from 'drizzle-orm/pg-core';

export const teams = pgTable('Team', { id: text().primaryKey(), orgId: text().notNull() });

export const teamMembers = pgTable('TeamMember', {
  teamId: text().notNull(),
  userId: text().notNull(),
});

export const projects = pgTable('Project', {
  id: text().primaryKey(),
  orgId: text().notNull(),
  teamId: text(),
  archived: boolean().notNull(),
});

export const projectRole = pgEnum('ProjectRole', ['viewer', 'editor', 'manager']);

export const projectMembers = pgTable('ProjectMember', {
  projectId: text().notNull(),
  userId: text().notNull(),
  role: projectRole().notNull(),
});

export const tasks = pgTable('Task', {
  id: serial().primaryKey(),
  projectId: text().notNull(),
  title: text().notNull(),
  budget: integer(),
  confidential: boolean().notNull(),
  assigneeId: text(),
  createdById: text().notNull(),
});

export const teamRelations = relations(teams, ({ many }) => ({ members: many(teamMembers) }));

export const teamMemberRelations = relations(teamMembers, ({ one }) => ({
  team: one(teams, { fields: [teamMembers.teamId], references: [teams.id] }),
}));

export const projectRelations = relations(projects, ({ one, many }) => ({
  team: one(teams, { fields: [projects.teamId], references: [teams.id] }),
  members: many(projectMembers),
}));

export const projectMemberRelations = relations(projectMembers, ({ one }) => ({
  project: one(projects, { fields: [projectMembers.projectId], references: [projects.id] }),
}));

export const taskRelations = relations(tasks, ({ one }) => ({
  project: one(projects, { fields: [tasks.projectId], references: [projects.id] }),
}));
