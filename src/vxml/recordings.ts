import { randomUUID } from 'node:crypto';
import { durationOf, RECORDING_FORMATS } from '../call/recording-formats.js';
import type { Element } from '../document/element.js';
import type { FormFile } from '../document/resource.js';
import type { Data } from '../document/script/scope.js';
import { ThrownEvent } from './events.js';

/** About 70 minutes. */
const MAX_BYTES = 64 * 1024 * 1024;
const NAME = /^recording:[\da-f-]{36}$/;

/** What one dialog has recorded. To its scripts a recording is a URI, which they can play and submit. */
export class Recordings {
  readonly #kept = new Map<string, { readonly samples: Int16Array; readonly type: string }>();
  #bytes = 0;

  /** The oldest make room. */
  add(samples: Int16Array, type: string): { uri: string; duration: number; size?: number } {
    const uri = `recording:${randomUUID()}`;
    this.#bytes += samples.byteLength;
    for (const [old, recording] of this.#kept) {
      if (this.#bytes <= MAX_BYTES) break;
      this.#bytes -= recording.samples.byteLength;
      this.#kept.delete(old);
    }
    this.#kept.set(uri, { samples, type });
    return { uri, duration: durationOf(samples), size: RECORDING_FORMATS.get(type)?.sizeOf(samples) };
  }

  /** Nothing for a value that is no recording. */
  samplesOf(value: Data, element: Element): Int16Array | undefined {
    return this.#find(value, element)?.samples;
  }

  fileOf(value: Data, element: Element): FormFile | undefined {
    const recording = this.#find(value, element);
    const format = recording && RECORDING_FORMATS.get(recording.type);
    return (
      format && { type: recording.type, name: `recording.${format.extension}`, bytes: format.encode(recording.samples) }
    );
  }

  #find(value: Data, { position }: Element): { samples: Int16Array; type: string } | undefined {
    if (typeof value !== 'string' || !NAME.test(value)) return undefined;
    const recording = this.#kept.get(value);
    if (!recording) throw new ThrownEvent('error.noresource', position, 'that recording is no longer held');
    return recording;
  }
}

export function recordingType(declared: string | undefined, { position }: Element): string {
  const type = declared?.split(';')[0]?.trim().toLowerCase() || 'audio/wav';
  if (RECORDING_FORMATS.has(type)) return type;
  throw new ThrownEvent(
    'error.unsupported.format',
    position,
    `a recording's type is one of: ${[...RECORDING_FORMATS.keys()].join(', ')}`,
  );
}
