// Keeps an error that a flow leaves uncaught, in a floating promise or a callback, from ending the process.
import { AsyncLocalStorage } from 'node:async_hooks';

type Owner = (error: unknown) => void;

/** It slows no promise until the first flow is loaded. */
const owners = new AsyncLocalStorage<Owner | undefined>();
let watching = false;

/** Runs a flow's code. What that starts and fails to catch, however much later, goes to `onStray`. */
export function asFlow<Result>(onStray: Owner, code: () => Result): Result {
  if (!watching) watch();
  return owners.run(onStray, code);
}

/** Runs the gateway's code for a flow. A connection that it opens may serve other calls, and is not the flow's. */
export function outsideFlows<Result>(code: () => Result): Result {
  return owners.run(undefined, code);
}

/** A listener would not do: it would also keep the embedding program alive through its own errors, and show it ours. */
function watch(): void {
  watching = true;
  const { emit } = process;
  process.emit = function (this: NodeJS.Process, event: string, ...details: unknown[]) {
    const owner = event === 'uncaughtException' || event === 'unhandledRejection' ? owners.getStore() : undefined;
    if (!owner) return Reflect.apply(emit, this, [event, ...details]);
    outsideFlows(() => owner(details[0]));
    return true;
  } as typeof process.emit;
}
