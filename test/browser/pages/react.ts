import { createClient } from 'pbac-engine/client';
import { createElement, useEffect } from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { app } from './react-app.js';

const main = document.querySelector('main');

function Committed({ children, then }) {
  useEffect(then, [then]);
  return children;
}

Object.assign(globalThis, {
  app,
  createClient,
  createRoot: () => createRoot(main),
  hydrate: (children) =>
    new Promise((then) => hydrateRoot(main, createElement(Committed, { then }, children))),
});
