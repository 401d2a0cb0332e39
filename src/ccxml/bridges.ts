import { Conference, MAX_PARTIES } from '../call/conference.js';
import { Connection } from '../call/connection.js';
import { Conversation } from '../call/conversation.js';
import { areBridged, bridge, type Direction, type Party, unbridge } from '../call/links.js';
import type { PromptPart } from '../call/prompt.js';
import { semanticError } from './events.js';
import type { Home } from './home.js';

export interface JoinOptions {
  readonly direction: Direction;
  readonly clampsKeys?: boolean;
  /** Played to a conference. */
  readonly enterTone?: PromptPart;
  readonly exitTone?: PromptPart;
}

interface Join extends JoinOptions {
  readonly first: Party;
  readonly second: Party;
}

/** A session's conferences, and the bridges that it has asked for by name. */
export class Bridges {
  readonly #home: Home;
  readonly #held = new Set<Conference>();
  readonly #joins = new Map<Party, Set<Join>>();

  constructor(home: Home) {
    this.#home = home;
  }

  /** Has the session follow the bridges of a connection or a dialog that it owns. */
  watch(party: Party): void {
    party.links.onChange = () => {
      this.#home.objects.touch(party);
      for (const join of this.#joins.get(party) ?? []) {
        // A bridge that a new one displaces goes without a word.
        if (!areBridged(join.first, join.second)) this.#forget(join, join.first.ended || join.second.ended);
      }
    };
  }

  /** Gives its id. */
  createConference(name: string | undefined, reserved: number): string | undefined {
    const { services, objects } = this.#home;
    if (reserved > MAX_PARTIES) {
      this.#home.post({ name: 'error.conference.create', reason: `a conference has at most ${MAX_PARTIES} parties` });
      return undefined;
    }
    const conference = services.conferences.hold(name);
    if (this.#held.has(conference)) services.conferences.release(conference);
    this.#held.add(conference);
    objects.add(conference, { confname: name });
    this.#home.post(
      { name: 'conference.created', conferenceid: conference.id },
      { source: conference, objects: { conference } },
    );
    return conference.id;
  }

  /** Other sessions that hold it keep it, with their parties. */
  destroyConference(id: string): void {
    const conference = this.#home.objects.find(id);
    if (!(conference instanceof Conference)) throw semanticError(`this session has no conference "${id}"`);
    if (!this.#held.delete(conference)) {
      this.#home.post({ name: 'error.conference.destroy', conferenceid: id, reason: 'it is destroyed already' });
      return;
    }
    this.#leave(conference);
    this.#home.post(
      { name: 'conference.destroyed', conferenceid: id },
      { source: conference, objects: { conference }, last: true },
    );
  }

  /** Says whether it was made. `announce` follows. */
  join(first: Party, second: Party, options: JoinOptions): boolean {
    const reason = this.#obstacle(first, second);
    if (reason) {
      this.#home.post({ name: 'error.conference.join', id1: first.id, id2: second.id, reason });
      return false;
    }
    const old = this.#between(first, second);
    if (old) this.#unlist(old);
    const join = { ...options, first, second };
    for (const party of [first, second]) this.#joins.set(party, (this.#joins.get(party) ?? new Set()).add(join));
    this.link(first, second, options);
    if (!old && options.enterTone) conferenceIn(join)?.chime(options.enterTone);
    return true;
  }

  /** A bridge with no events, as a dialog's first is. */
  link(first: Party, second: Party, { direction, clampsKeys = true }: JoinOptions): void {
    for (const party of [first, second]) if (party instanceof Connection) party.startEarlyMedia();
    bridge(first, second, direction, { clampsKeys });
  }

  announce(name: 'conference.joined' | 'conference.unjoined', first: Party, second: Party): void {
    this.#home.post({ name, id1: first.id, id2: second.id }, { objects: { object1: first, object2: second } });
  }

  unjoin(first: Party, second: Party): void {
    if (!areBridged(first, second)) {
      this.#home.post({
        name: 'error.conference.unjoin',
        id1: first.id,
        id2: second.id,
        reason: 'they are not joined',
      });
      return;
    }
    unbridge(first, second);
    this.announce('conference.unjoined', first, second);
  }

  /** For a party that goes to another session with its bridge. */
  disown(party: Party): void {
    for (const join of this.#joins.get(party) ?? []) this.#unlist(join);
  }

  close(): void {
    for (const conference of this.#held) this.#leave(conference);
    this.#held.clear();
  }

  #obstacle(first: Party, second: Party): string | undefined {
    const conference = conferenceIn({ first, second });
    if (first === second) return 'a party cannot be joined to itself';
    if (first.kind === second.kind && first.kind !== 'connection') return `two ${first.kind}s cannot be joined`;
    if (first.ended || second.ended || (conference && !this.#held.has(conference))) return 'one of them has ended';
    return conference?.full && !areBridged(first, second) ? `the conference has its ${MAX_PARTIES} parties` : undefined;
  }

  #leave(conference: Conference): void {
    const { inputs, outputs } = conference.links;
    for (const party of new Set([...inputs, ...outputs.keys()])) {
      if (!this.#home.objects.has(party)) continue;
      const join = this.#between(party, conference);
      if (join) this.#forget(join, true);
      unbridge(party, conference);
      this.#onLeft(party);
    }
    this.#home.services.conferences.release(conference);
  }

  /** A dialog that has lost its conference has nobody left to talk to. */
  #onLeft(party: Party): void {
    if (party instanceof Conversation && party.links.isEmpty) party.close();
  }

  #between(first: Party, second: Party): Join | undefined {
    const [own, other] = first.kind === 'conference' ? [second, first] : [first, second];
    return [...(this.#joins.get(own) ?? [])].find((join) => join.first === other || join.second === other);
  }

  #forget(join: Join, announced: boolean): void {
    this.#unlist(join);
    if (join.exitTone) conferenceIn(join)?.chime(join.exitTone);
    if (announced) this.announce('conference.unjoined', join.first, join.second);
  }

  #unlist(join: Join): void {
    for (const party of [join.first, join.second]) {
      const joins = this.#joins.get(party);
      if (joins?.delete(join) && joins.size === 0) this.#joins.delete(party);
    }
  }
}

function conferenceIn({ first, second }: Pick<Join, 'first' | 'second'>): Conference | undefined {
  return [first, second].find((party) => party instanceof Conference);
}
