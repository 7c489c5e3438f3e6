import express from 'express';
import { answerError } from './answer-error.ts';
import { accessConsole, accessOf } from './authorization.ts';
import { commentRoutes } from './comment-routes.ts';
import { seed } from './demo-data.ts';
import { callerOf, signIn } from './demo-sign-in.ts';
import { drizzleRoutes } from './drizzle-routes.ts';
import { taskRoutes } from './task-routes.ts';

await seed();

const app = express();
app.get('/sign-in/:user', signIn);
app.use(async (req, res, next) => {
  const caller = await callerOf(req);
  if (!caller) return res.status(401).json({ error: 'Sign in, or send an API key.' });
  req.caller = caller;
  req.me = await accessOf(caller);
  next();
});
app.use('/access', accessConsole.express);
app.use(express.json(), taskRoutes, commentRoutes, drizzleRoutes);
app.use(answerError);

const server = app.listen(Number(process.env.PORT || 3001), '127.0.0.1', (error) => {
  if (error) throw error;
  const address = server.address();
  const port = typeof address === 'object' ? address?.port : address;
  console.log(`Demo only: anyone can sign in. Listening on http://127.0.0.1:${port}`);
});
