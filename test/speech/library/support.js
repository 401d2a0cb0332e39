import { catalogsOf, Shelf } from '../../../dist/speech/library/shelf.js';
import { toPlainText } from '../../../dist/speech/ssml.js';

export const text = (words, style) => ({ kind: 'text', text: words, ...style });
export const mark = (name) => ({ kind: 'mark', name });
export const tag = (name, attributes = {}) => ({ name, attributes });
export const sayAs = (type, words, format) =>
  text(words, { markup: [tag('say-as', { 'interpret-as': type, format })] });

/** Each recording is its text, or an object. Its file is by default its text. */
export async function shelfOf(recordings, locale = 'en-US') {
  const all = recordings.map((one) => (typeof one === 'string' ? { text: one } : one));
  const whole = all.map((one) => ({
    locale: 'en',
    category: 'main',
    tags: [],
    file: one.text,
    path: 'unread',
    ...one,
  }));
  return new Shelf([await catalogsOf(whole)], locale);
}

/** Recordings are in square brackets, and marks in angle brackets. */
export function said(shelf, ...parts) {
  const describe = ({ recording, passage }) => {
    if (recording) return `[${recording.file}]`;
    return toPlainText(passage.map((part) => (part.kind === 'mark' ? text(`<${part.name}>`) : part)));
  };
  return shelf
    .cover(parts.map((part) => (typeof part === 'string' ? text(part) : part)))
    .map(describe)
    .join(' ');
}
