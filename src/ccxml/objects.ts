// The parties that a session owns, and how its scripts see them.
import { isDeepStrictEqual } from 'node:util';
import type { Party } from '../call/links.js';
import type { Data, DataRecord, Scope } from '../document/script/scope.js';
import { extend } from '../runtime/extend.js';
import { Runaway, semanticError } from './events.js';

const MAX_PARTIES = 20_000;

/** The path of a party's object in the session scope. */
export function pathOf({ kind, id }: Party): [collection: string, id: string] {
  return [`${kind}s`, id];
}

/** Changes are gathered, and reach the script only when it is about to run. */
export class Objects {
  readonly #parties = new Map<string, Party>();
  readonly #conferences = new Set<Party>();
  /** What each object has been told to show. */
  readonly #shown = new Map<Party, Record<string, Data>>();
  /** For each object that is out of date, the properties that the script has yet to get. */
  readonly #stale = new Map<Party, Record<string, Data>>();

  add(party: Party, properties: DataRecord): void {
    if (this.#parties.size === MAX_PARTIES)
      throw new Runaway(`it holds ${MAX_PARTIES} connections, dialogs and conferences`);
    this.#parties.set(party.id, party);
    if (party.kind === 'conference') this.#conferences.add(party);
    this.update(party, { objecttype: party.kind, [`${party.kind}id`]: party.id, ...properties });
  }

  update(party: Party, properties: DataRecord): void {
    if (!this.has(party)) return;
    const [shown, stale] = [this.#shown.get(party) ?? {}, this.#stale.get(party) ?? {}];
    for (const [name, value] of Object.entries(properties)) {
      if (name in shown && isDeepStrictEqual(shown[name], value)) continue;
      shown[name] = value;
      stale[name] = value;
    }
    this.#shown.set(party, shown);
    this.#stale.set(party, stale);
  }

  /** Its bridges have changed. */
  touch(party: Party): void {
    for (const one of [party, ...this.#conferences]) this.#stale.set(one, this.#stale.get(one) ?? {});
  }

  /** Gives what its object showed. */
  remove(party: Party): DataRecord {
    const shown = this.#shown.get(party) ?? {};
    this.#parties.delete(party.id);
    this.#conferences.delete(party);
    this.#shown.delete(party);
    this.#stale.set(party, {});
    return shown;
  }

  has(party: Party): boolean {
    return this.#parties.get(party.id) === party;
  }

  find(id: string): Party | undefined {
    return this.#parties.get(id);
  }

  get(id: string): Party {
    const party = this.find(id);
    if (!party) throw semanticError(`this session has no connection, dialog or conference "${id}"`);
    return party;
  }

  /** Brings `session.connections`, `session.dialogs` and `session.conferences` up to date. */
  flush(session: Scope): void {
    for (const [party, changes] of this.#stale) {
      if (this.has(party)) session.merge(pathOf(party), extend(changes, this.#bridgesOf(party)));
      else session.remove(pathOf(party));
    }
    this.#stale.clear();
  }

  #bridgesOf({ kind, links }: Party): DataRecord {
    const outputs = [...links.outputs.keys()];
    const ends = { input: links.input?.id, outputs: outputs.map(({ id }) => id) };
    if (kind === 'dialog') return ends;
    if (kind === 'connection')
      return extend(ends, { dialogid: [...links.inputs, ...outputs].find((party) => party.kind === 'dialog')?.id });
    // Other sessions' parties are theirs to know.
    const own = [...links.inputs, ...outputs].filter((party) => this.has(party));
    return { bridges: Object.fromEntries(own.map(({ id }) => [id, id])) };
  }
}
