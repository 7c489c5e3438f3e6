-- The tables of schema.prisma. With a database server, Prisma's migrations would make them.
CREATE TABLE "Org" (id text PRIMARY KEY);

CREATE TABLE "Team" (id text PRIMARY KEY, "orgId" text NOT NULL REFERENCES "Org");

CREATE TABLE "TeamMember" (
  "teamId" text REFERENCES "Team",
  "userId" text,
  PRIMARY KEY ("teamId", "userId")
);

CREATE TABLE "Project" (
  id text PRIMARY KEY,
  "orgId" text NOT NULL REFERENCES "Org",
  "teamId" text REFERENCES "Team",
  archived boolean NOT NULL DEFAULT false
);

CREATE TYPE "ProjectRole" AS ENUM ('viewer', 'editor', 'manager');

CREATE TABLE "ProjectMember" (
  "projectId" text REFERENCES "Project",
  "userId" text,
  role "ProjectRole" NOT NULL,
  PRIMARY KEY ("projectId", "userId")
);

CREATE TABLE "Task" (
  id serial PRIMARY KEY,
  "projectId" text NOT NULL REFERENCES "Project",
  title text NOT NULL,
  budget integer,
  confidential boolean NOT NULL DEFAULT false,
  "assigneeId" text,
  "createdById" text NOT NULL
);

CREATE TABLE "Comment" (
  id serial PRIMARY KEY,
  "taskId" integer NOT NULL REFERENCES "Task" ON DELETE CASCADE,
  "authorId" text NOT NULL,
  body text NOT NULL
);

CREATE TABLE "ApiKey" (
  id text PRIMARY KEY,
  "orgId" text NOT NULL,
  "userId" text NOT NULL,
  actions text[]
);
