// Who hears whom. A connection or a dialog has one input, and a conference has many (CCXML 1.0 §10.4).

/** Something that audio can flow to and from. */
export interface Party {
  readonly id: string;
  readonly kind: 'connection' | 'conference' | 'dialog';
  readonly links: Links;
  readonly ended: boolean;
  /** Makes the media engine match its links. */
  /** Whether it plays on its one listener's own channel, so that its bus is silent. */
  readonly playsDirectly?: boolean;
  rewire(): void;
  /** Takes a key that was pressed in the conference that it hears. */
  overhear?(key: string): void;
}

export interface Link {
  /** Whether keys are kept from the listeners. */
  readonly clampsKeys: boolean;
}

let nextBus = 0;

export class Links {
  /** The media engine's bus that carries this party's audio. */
  readonly bus = nextBus++ >>> 0;
  readonly inputs = new Set<Party>();
  readonly outputs = new Map<Party, Link>();
  /** For whoever owns the party. */
  onChange?: () => void;

  /** For a party that has at most one. */
  get input(): Party | undefined {
    return this.inputs.values().next().value;
  }

  get isEmpty(): boolean {
    return this.inputs.size + this.outputs.size === 0;
  }

  /** The buses that its audio has to reach. */
  get feeds(): { bus: number; relaysKeys: boolean }[] {
    const outputs = [...this.outputs];
    const conferences = outputs.filter(([{ kind }]) => kind === 'conference');
    const own = outputs.some(([{ kind }]) => kind === 'connection') ? [{ bus: this.bus, relaysKeys: true }] : [];
    return [...own, ...conferences.map(([{ links }, { clampsKeys }]) => ({ bus: links.bus, relaysKeys: !clampsKeys }))];
  }
}

/** Each direction of a bridge between two parties. */
export type Direction = 'both' | 'first hears' | 'second hears';

/** Replaces any bridge between the two. A listener loses the input that it had. */
export function bridge(
  first: Party,
  second: Party,
  direction: Direction = 'both',
  link: Link = { clampsKeys: true },
): void {
  const touched = new Set<Party>();
  const join = (from: Party, to: Party): void => {
    const displaced = to.kind === 'conference' ? undefined : to.links.input;
    if (displaced) touched.add(cut(displaced, to));
    to.links.inputs.add(from);
    from.links.outputs.set(to, link);
  };
  cut(first, second);
  cut(second, first);
  if (direction !== 'second hears') join(second, first);
  if (direction !== 'first hears') join(first, second);
  apply([...touched, first, second]);
}

export function areBridged(first: Party, second: Party): boolean {
  return first.links.outputs.has(second) || second.links.outputs.has(first);
}

export function unbridge(first: Party, second: Party): void {
  apply([cut(first, second), cut(second, first)]);
}

/** Takes down all of a party's bridges, as it ends. */
export function isolate(party: Party): void {
  const partners = [...party.links.inputs, ...party.links.outputs.keys()];
  for (const partner of partners) {
    cut(party, partner);
    cut(partner, party);
  }
  apply([party, ...partners]);
}

function cut(from: Party, to: Party): Party {
  from.links.outputs.delete(to);
  to.links.inputs.delete(from);
  return from;
}

/** Dialogs go first: how they speak decides what their listeners are plugged into. */
function apply(parties: readonly Party[]): void {
  const dialogs = parties.filter(({ kind }) => kind === 'dialog');
  const listeners = dialogs.flatMap(({ links }) => [...links.outputs.keys()]);
  for (const party of new Set([...dialogs, ...parties, ...listeners])) party.rewire();
  for (const party of new Set(parties)) party.links.onChange?.();
}
