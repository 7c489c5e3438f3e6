'use client';

import * as React from 'react';
import type { ReactElement, ReactNode } from 'react';
import type { RegisteredAction } from '../engine/registered-action.js';
import type { Context } from '../engine/request.js';
import type { Client, Expression, Subject } from './client.js';
import { pins } from './pins.js';

// A bundler would refuse a named import that React 17 lacks, before we could say what is needed.
const { createContext, createElement, Fragment, useContext, useMemo, useSyncExternalStore } = {
  ...React,
};

export interface PolicyProviderProps {
  readonly client: Client;
  readonly children?: ReactNode;
}

export interface CanProps {
  /** An action, or an expression for `client.check`. */
  readonly action: Expression<RegisteredAction>;
  readonly resource?: string | undefined;
  /** In place of `resource`, for a client with the option `record`. */
  readonly record?: object | undefined;
  readonly context?: Context | undefined;
  readonly field?: string | undefined;
  /** What to show when it is denied. */
  readonly fallback?: ReactNode;
  readonly children?: ReactNode;
}

interface Provided {
  readonly client: Client;
  /** Answers as at the provider's first render, so parts that hydrate late match their HTML. */
  readonly checkAtFirst: Client['check'];
}

const PolicyContext = createContext<Provided | undefined>(undefined);

const CAN_PROPS = ['action', 'resource', 'record', 'context', 'field', 'fallback', 'children'];
/** Parent components and development tools add these to the elements that they handle. */
const INJECTED_PROP = /^(ref$|data-|aria-|__)/;
const warnings = new Set<string>();

/** An error would take the page down for a prop that a parent passes on, so this only warns. */
function warnOfUnknownProps(component: string, props: object, known: readonly string[]): void {
  for (const name of Object.keys(props)) {
    if (known.includes(name) || INJECTED_PROP.test(name)) continue;
    const warning = `pbac-engine: <${component}> ignores the unknown prop "${name}".`;
    if (!warnings.has(warning)) console.warn(warning);
    warnings.add(warning);
  }
}

/**
 * Gives a client to `useCan` and `Can`. On a server, make one client for each request.
 *
 * @example
 * <PolicyProvider client={client}><App /></PolicyProvider>
 */
export function PolicyProvider(props: PolicyProviderProps): ReactElement {
  warnOfUnknownProps('PolicyProvider', props, ['client', 'children']);
  const { client, children } = props;
  if (!useSyncExternalStore) throw new TypeError('pbac-engine/react needs React 18 or later.');
  if (typeof (client as Partial<Client> | undefined)?.check !== 'function')
    throw new TypeError('<PolicyProvider> needs a "client" from createClient.');
  const value = useMemo(
    () => ({ client, checkAtFirst: pins.get(client)?.() ?? client.check }),
    [client],
  );
  return createElement(PolicyContext.Provider, { value }, children);
}

/**
 * Whether an action or expression is allowed. The component renders again when the answer changes.
 *
 * @example
 * const mayEdit = useCan('doc:edit', `doc/${doc.id}`, { doc });
 */
export function useCan(
  action: Expression<RegisteredAction>,
  resource?: Subject,
  context?: Context,
  field?: string,
): boolean {
  const provided = useContext(PolicyContext);
  if (!provided) throw new TypeError('useCan and <Can> need a <PolicyProvider> above them.');
  const { client, checkAtFirst } = provided;
  return useSyncExternalStore(
    client.subscribe,
    () => client.check(action, resource, context, field),
    () => checkAtFirst(action, resource, context, field),
  );
}

/**
 * Renders its children if `action` is allowed, and otherwise `fallback`.
 *
 * @example
 * <Can action="doc:edit" resource="doc/1" fallback={<p>Read only</p>}><Editor /></Can>
 */
export function Can(props: CanProps): ReactElement {
  warnOfUnknownProps('Can', props, CAN_PROPS);
  const isAllowed = useCan(
    props.action,
    props.record ?? props.resource,
    props.context,
    props.field,
  );
  // The keys keep the state of one side from passing to a like component on the other.
  const key = isAllowed ? 'allowed' : 'denied';
  return createElement(Fragment, { key }, isAllowed ? props.children : props.fallback);
}
