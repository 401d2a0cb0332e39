interface Loaded {
  readonly id: number;
  users: number;
}

export interface ClipStore {
  load(id: number, samples: Int16Array): void;
  unload(id: number): void;
}

/** Keeps one copy of each prompt in the core, for as long as any call has it queued. */
export class ClipTable {
  readonly #store: ClipStore;
  readonly #loaded = new Map<Int16Array, Loaded>();
  #nextId = 0;

  constructor(store: ClipStore) {
    this.#store = store;
  }

  acquire(samples: Int16Array): number {
    let clip = this.#loaded.get(samples);
    if (!clip) {
      clip = { id: this.#nextId++ >>> 0, users: 0 };
      this.#loaded.set(samples, clip);
      this.#store.load(clip.id, samples);
    }
    clip.users++;
    return clip.id;
  }

  release(samples: Int16Array): void {
    const clip = this.#loaded.get(samples);
    if (!clip || --clip.users > 0) return;
    this.#loaded.delete(samples);
    this.#store.unload(clip.id);
  }
}
