import { randomInt } from 'node:crypto';

/** Code that gives a context its own `Math.random` (xorshift128). As copies of one image, all would draw alike. */
export function seededRandom(): string {
  const [a, b, c, d] = Array.from({ length: 4 }, () => randomInt(1, 2 ** 31));
  return `{
    let a = ${a}, b = ${b}, c = ${c}, d = ${d};
    const next = () => {
      const t = a ^ (a << 11);
      a = b; b = c; c = d;
      return (d ^= (d >>> 19) ^ t ^ (t >>> 8));
    };
    Math.random = () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
  }`;
}
