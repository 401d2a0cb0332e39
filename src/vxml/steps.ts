// A dialog's steps are shown, and counted to stop one that goes round without ever waiting for its caller.
import type { Element } from '../document/element.js';
import type { Context } from './context.js';
import { FatalError } from './events.js';

const MAX_STEPS = 1000;
/** Steps before other calls get a turn. */
const STEPS_A_TURN = 20;
/** Milliseconds. A question with no prompt and no timeout is over sooner, and is no wait. */
const LEAST_WAIT = 100;

export async function countStep({ session }: Context, { position }: Pick<Element, 'position'>): Promise<void> {
  if (++session.steps % STEPS_A_TURN === 0) await new Promise<void>((resolve) => session.clock.after(0, resolve));
  session.signal.throwIfAborted();
  if (session.steps > MAX_STEPS)
    throw new FatalError(position, `the dialog took ${MAX_STEPS} steps without waiting for the caller`);
}

/** Shows an element in the call's timeline, as `<field> pin`. */
export function noteStep({ session }: Context, { name, attributes, position }: Element, detail?: string): void {
  const label = detail ?? attributes.id ?? attributes.name;
  session.step(label ? `<${name}> ${label}` : `<${name}>`, position);
}

/** Starts the count again if the wait that began at this time was a real one. */
export function noteWait({ session }: Context, since: number): void {
  if (session.clock.now() - since >= LEAST_WAIT) session.steps = 0;
}
