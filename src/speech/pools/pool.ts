import type { SpeechServer } from './server.js';
import type { Member, Resource } from './settings.js';

export interface Seat {
  readonly member: Member;
  readonly server: SpeechServer;
}

/** Chooses among the servers for one resource and locale. */
export class Pool {
  readonly resource: Resource;
  readonly #seats: readonly Seat[];
  /** Smooth weighted round robin: each choice pays every candidate its weight, and the richest pays for all. */
  readonly #credit = new Map<Seat, number>();

  constructor(resource: Resource, seats: readonly Seat[]) {
    this.resource = resource;
    this.#seats = seats;
  }

  /** Whether a server other than these could take a request now. */
  hasRoom(except: ReadonlySet<SpeechServer>): boolean {
    return this.#candidates(except).length > 0;
  }

  /** Gives those that are out of service one quick chance to show that they are back. */
  async recheck(except: ReadonlySet<SpeechServer>): Promise<void> {
    const resting = this.#seats.filter(({ server }) => !server.up && !except.has(server));
    await Promise.all(resting.map(({ server }) => server.recheck()));
  }

  choose(except: ReadonlySet<SpeechServer>): Seat | undefined {
    const candidates = this.#candidates(except);
    const first = Math.min(...candidates.map(({ member }) => member.priority));
    const peers = candidates.filter(({ member }) => member.priority === first);
    const creditOf = (seat: Seat): number => this.#credit.get(seat) ?? 0;
    for (const seat of peers) this.#credit.set(seat, creditOf(seat) + seat.member.weight);
    const [richest] = peers.toSorted((a, b) => creditOf(b) - creditOf(a));
    if (!richest) return undefined;
    this.#credit.set(richest, creditOf(richest) - peers.reduce((sum, { member }) => sum + member.weight, 0));
    return richest;
  }

  #candidates(except: ReadonlySet<SpeechServer>): Seat[] {
    return this.#seats.filter(
      ({ server, member: { capacity = Number.POSITIVE_INFINITY } }) =>
        server.up && !except.has(server) && server.engines[this.resource] < capacity,
    );
  }
}
