import { Random } from '../support/random.js';

const SHOWN_BYTES = 2000;

/** Any input can be made again from its seed and its index, without those before it. */
export function inputOf(target, seed, index) {
  return target.generate(new Random(new Random(seed).below(2 ** 32) ^ Math.imul(index, 0x2545f491)), index);
}

export function describeInput(target, seed, index) {
  const input = inputOf(target, seed, index);
  const escaped = input
    .toString('latin1')
    .replace(/(.{1,64}?)\1{20,}/gs, (run, unit) => `{${run.length / unit.length} times: ${unit}}`)
    .replace(/[^ -[\]-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  const shown = escaped.length > SHOWN_BYTES ? `${escaped.slice(0, SHOWN_BYTES)}…` : escaped;
  return `${target.name}, seed ${seed}, input ${index} (${input.length} bytes): ${shown}`;
}

/**
 * Feeds inputs to a target while `more(index)` holds, and rejects at the first finding. `around` gets each input,
 * and the function that feeds it.
 */
export async function runCampaign(target, { seed, more, around = (_input, feed) => feed() }) {
  const cleanups = [];
  try {
    const { feed, finish } = await target.open({ teardown: (cleanup) => cleanups.push(cleanup) });
    for (let index = 0; more(index); index++) {
      const input = inputOf(target, seed, index);
      await around(input, () => feed(input, index));
    }
    await finish?.();
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}
