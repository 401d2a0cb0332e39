// What every parser owes, whatever it is given.
import assert from 'node:assert/strict';

/** For a `catch`. Lets any error through but the parser's own. */
export function unlessA(Refusal, error) {
  if (!(error instanceof Refusal)) throw error;
}

/** What `read` gives, or nothing if it refuses with its own error. */
export function refusingWith(Refusal, read) {
  try {
    return read();
  } catch (error) {
    return unlessA(Refusal, error);
  }
}

/** The result is plain data, and in proportion to the input. */
export function assertBounded(result, input) {
  const text = JSON.stringify(result, (name, value) => {
    if (typeof value === 'function' || Number.isNaN(value)) assert.fail(`"${name}" is ${value}`);
    return value;
  });
  assert.ok((text?.length ?? 0) <= 4096 + 64 * input.length, `${input.length} bytes grew to ${text?.length}`);
}

/** The input as a stream might bring it. */
export function chunksOf(input) {
  const size = 1 + (input.length % 61) + (input.length >> 6);
  return Array.from({ length: Math.ceil(input.length / size) }, (_, at) => input.subarray(at * size, (at + 1) * size));
}
