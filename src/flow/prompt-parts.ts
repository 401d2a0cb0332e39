// Turns a flow's prompts into the parts that the prompt queue takes.
import type { PromptPart as QueuedPart } from '../call/prompt.js';
import type { FetchRequest } from '../document/resource.js';
import { flatten, type Prompt, type PromptPart, type Recording } from './prompts.js';

export interface Setting {
  readonly locale?: string;
  readonly requestFor: (source: string | URL) => FetchRequest;
}

export function partsOf(prompt: Prompt, setting: Setting): QueuedPart[] {
  const parts: QueuedPart[] = [];
  for (const item of flatten(prompt)) {
    const last = parts.at(-1);
    const part = partOf(item, setting);
    if (part.kind !== 'text' || last?.kind !== 'text') {
      parts.push(part);
      continue;
    }
    const space = /\s$/.test(last.text) || /^[\s.,;:!?](?!\d)/.test(part.text) ? '' : ' ';
    // A recording in a prompt library may span several pieces of plain text.
    if (!last.markup) parts[parts.length - 1] = { ...last, text: last.text + space + (part.markup ? '' : part.text) };
    else if (!part.markup) parts.push({ ...part, text: space + part.text });
    else parts.push({ kind: 'text', text: ' ', locale: setting.locale });
    if (part.markup) parts.push(part);
  }
  return parts;
}

function partOf(item: string | PromptPart, setting: Setting): QueuedPart {
  const { locale, requestFor } = setting;
  if (typeof item === 'string') return { kind: 'text', text: item, locale };
  if (item.kind === 'pause') return { kind: 'silence', milliseconds: item.milliseconds };
  if (item.kind === 'sayAs') {
    const type = { number: 'cardinal', phone: 'telephone' }[item.type as string] ?? item.type;
    return {
      kind: 'text',
      text: item.text,
      locale,
      markup: [{ name: 'say-as', attributes: { 'interpret-as': type } }],
    };
  }
  const { source, fallback } = item;
  if (typeof source !== 'string' && !(source instanceof URL)) return { kind: 'clip', samples: samplesOf(source) };
  return { kind: 'audio', request: requestFor(source), locale, fallback: partsOf(fallback, setting) };
}

const WAV_HEADER_BYTES = 44;

function samplesOf({ wav }: Recording): Int16Array {
  return new Int16Array(Uint8Array.from(wav.subarray(WAV_HEADER_BYTES)).buffer);
}
