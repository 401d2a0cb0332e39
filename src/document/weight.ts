const MAX_ENTRIES = 10_000;

/** An entry's size in a cache, which also bounds their count. LRUCache's own `max` would allocate room for all at once. */
export function weightIn(cache: { readonly maxSize: number }, size: number): number {
  return Math.max(size, Math.ceil(cache.maxSize / MAX_ENTRIES));
}
