// `<object>` (§2.3.5), which calls a function of the program that embeds the gateway.
import type { Element } from '../../document/element.js';
import { type Data, type DataRecord, isRecord } from '../../document/script/scope.js';
import { within } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Context, Jump } from '../context.js';
import { ThrownEvent } from '../events.js';
import { runFilled } from '../filled.js';
import type { FormItems } from '../form-items.js';
import { timeProperty } from '../properties.js';
import { readParameters } from './subdialog.js';

/**
 * Takes the `<param>`s by name. What it gives, as far as JSON can hold that, fills the item.
 * The signal aborts when its time is up, or the dialog is stopped.
 */
export type ObjectFunction = (
  parameters: Record<string, unknown>,
  call: { readonly callId?: string; readonly signal: AbortSignal },
) => unknown;

/** By `classid`. */
export type ObjectFunctions = Readonly<Record<string, ObjectFunction>>;

export async function callObject(item: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  const { session, scope } = context;
  const { classid = '' } = item.attributes;
  const run = Object.hasOwn(session.objects, classid) ? session.objects[classid] : undefined;
  if (!run)
    throw new ThrownEvent('error.unsupported.objectname', item.position, `no function is registered as "${classid}"`);
  const holder = scope.child();
  readParameters(item, holder, scope);
  const parameters = holder.evaluate('parameters');
  const timeout = timeProperty('fetchtimeout', context, item);
  const over = new AbortController();
  const call = async (given: DataRecord): Promise<{ value: Data }> => {
    const value = await run(given, { callId: session.parties?.callId, signal: over.signal });
    // An item that stayed undefined would be visited for ever.
    return { value: JSON.parse(JSON.stringify(value) ?? 'true') };
  };
  const outcome = await within(session.clock, timeout, call(isRecord(parameters) ? parameters : {}), session.signal)
    .catch((error) => Promise.reject(new ThrownEvent('error.object', item.position, messageOf(error))))
    .finally(() => over.abort());
  if (!outcome)
    throw new ThrownEvent('error.object.timeout', item.position, `"${classid}" gave no result within ${timeout} ms`);
  items.fill(item, outcome.value);
  return runFilled([item], items, context);
}
