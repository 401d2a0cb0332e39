import type { Body } from 'sip.js/lib/core/index.js';
import { firstHeader, readFrame } from './frame.js';
import { readParameterized, unquote } from './syntax.js';

export const SDP = 'application/sdp';

export function sdpBody(content: string): Body {
  return { contentDisposition: 'session', contentType: SDP, content };
}

/** RFC 5552 §4.2. */
export function formBody(content: string): Body {
  return { contentDisposition: 'render', contentType: 'application/x-www-form-urlencoded;charset=utf-8', content };
}

export interface Content {
  /** In lower case, without parameters. */
  readonly type: string;
  readonly text: string;
}

/** The body that matters to a call: out of a multipart one, the session description. */
export function readContent(contentType: string | undefined, text: string): Content {
  const { value, parameters } = readParameterized(contentType ?? (text.startsWith('v=') ? SDP : 'text/plain'));
  const type = value.toLowerCase();
  if (!type.startsWith('multipart/') || !parameters.boundary) return { type, text };
  for (const part of text.split(`--${unquote(parameters.boundary)}`).slice(1)) {
    // The rest of the boundary's line stands in for a start line.
    const frame = readFrame(Buffer.from(`-${part}`));
    if (readParameterized(firstHeader(frame, 'content-type') ?? '').value.toLowerCase() === SDP) {
      return { type: SDP, text: frame.rest.toString() };
    }
  }
  return { type, text };
}
