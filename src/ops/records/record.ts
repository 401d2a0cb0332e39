// The stored shape of a call record. docs/records.md defines it, and every later release must read it.
import type { CallSummary } from '../../gateway/call-book.js';

export const FORMAT = 1;
/** A peer chooses some of the text. */
const MAX_TEXT = 1024;

export interface CallRecord {
  readonly format: typeof FORMAT;
  readonly id: string;
  readonly callId: string;
  readonly direction: 'inbound' | 'outbound';
  readonly from: string;
  readonly to: string;
  readonly trunk?: string;
  readonly application?: string;
  readonly startedAt: string;
  readonly answeredAt?: string;
  readonly endedAt: string;
  /** Seconds from the answer to the end. */
  readonly duration: number;
  readonly endedBy: 'local' | 'remote' | 'network' | 'crash';
  readonly reason: string;
  readonly status?: number;
  readonly codec?: string;
  readonly packetsReceived?: number;
  readonly packetsLost?: number;
  readonly jitter?: number;
  /** From the data folder. */
  readonly recording?: string;
}

/** For a call that has not ended, this is the record that it gets if the gateway dies now. */
export function recordOf(call: CallSummary, recording?: string): CallRecord {
  const { id, direction, trunk, startedAt, answeredAt, endedAt = answeredAt ?? startedAt, codec, quality } = call;
  const { by, reason, status } = call.ending ?? { by: 'crash', reason: 'the gateway stopped abruptly' };
  const measured = quality && quality.packetsSent + quality.packetsReceived > 0 ? quality : undefined;
  return {
    format: FORMAT,
    id,
    callId: cut(call.callId),
    direction,
    from: cut(call.from),
    to: cut(call.to),
    trunk,
    application: call.application && cut(call.application),
    startedAt,
    answeredAt,
    ...endingAt(endedAt, answeredAt),
    endedBy: by,
    reason: cut(reason),
    status,
    codec,
    packetsReceived: measured?.packetsReceived,
    packetsLost: measured?.packetsLost,
    jitter: measured?.jitter,
    recording,
  };
}

export function endingAt(endedAt: string, answeredAt = endedAt): Pick<CallRecord, 'endedAt' | 'duration'> {
  return { endedAt, duration: Math.max(Date.parse(endedAt) - Date.parse(answeredAt), 0) / 1000 };
}

export const lineOf = (record: CallRecord): string => `${JSON.stringify(record)}\n`;

/** A record, or why the line is none. */
export function readLine(line: string): CallRecord | 'newer' | 'damaged' {
  const value = parsed(line.trim());
  if (typeof value?.format === 'number' && value.format > FORMAT) return 'newer';
  const whole =
    value?.format === FORMAT &&
    [value.id, value.callId, value.from, value.to, value.reason].every((text) => typeof text === 'string') &&
    [value.startedAt, value.endedAt].every((time) => typeof time === 'string' && !Number.isNaN(Date.parse(time)));
  return whole ? (value as unknown as CallRecord) : 'damaged';
}

function parsed(line: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

const cut = (text: string): string => text.slice(0, MAX_TEXT);
