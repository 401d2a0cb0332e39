// The two functions that src/media/wire.ts needs of Node. The page's import map puts this module in their place.
// Its IPv6 addresses would need Buffer too, so the phone gives it none.

/** It is uniform for powers of two, which is all that it is given. */
export function randomInt(limit: number): number {
  const [word = 0] = crypto.getRandomValues(new Uint32Array(1));
  return word % limit;
}

export function isIPv4(ip: string): boolean {
  return /^\d+(\.\d+){3}$/.test(ip);
}
