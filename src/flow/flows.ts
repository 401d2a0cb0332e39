import { type Dialog, type DialogServices, type DialogSource, type DialogType, urlOf } from '../call/dialog.js';
import { FLOW, typeByName } from '../call/dialog-types.js';
import { DocumentError } from '../document/position.js';
import { systemClock, within } from '../runtime/clock.js';

const LOAD_TIMEOUT = 10_000;
/** Call control of our own, and local documents. */
const TRUSTED = ['file:', 'tipring:'];

/** Dialogs that are async functions. They run with all the rights of the process. */
export class Flows implements DialogType {
  readonly #services: DialogServices;

  constructor(services: DialogServices) {
    this.#services = services;
  }

  prepare(source: DialogSource): Promise<Dialog> {
    const prepared = this.#prepare(source);
    this.#services.holdClock?.(prepared);
    return prepared;
  }

  async #prepare(source: DialogSource): Promise<Dialog> {
    const url = new URL(urlOf(source));
    const { referrer, signal, timeout = LOAD_TIMEOUT } = source.request;
    if (typeByName(url) !== FLOW) throw new DocumentError({ url }, 'a flow is a local .ts, .mts, .js or .mjs file');
    if (referrer && !TRUSTED.includes(referrer.protocol))
      throw new DocumentError({ url }, 'only a local document may start a flow');
    url.search = '';
    url.hash = '';
    // A gateway that has no flows never loads these.
    const [{ loadFlow }, { runFlow }] = await Promise.all([import('./loader.js'), import('./run.js')]);
    // A module may await anything as it loads, and that takes real time.
    const flow = await within(systemClock, timeout, loadFlow(url, this.#services.log), signal);
    if (!flow) throw new DocumentError({ url }, `it did not load within ${timeout / 1000} s`);
    return { run: (context) => runFlow(flow, url, context, this.#services) };
  }
}
