import type { Resource } from './resource.js';

const OPENING = 4096;

/** Servers send VoiceXML as `text/html` and pages as anything, so the first tag counts for more than the type. */
export function isWebPage({ bytes, mediaType }: Resource): boolean {
  const opening = bytes.toString('latin1', 0, OPENING).replaceAll('\0', '');
  const [, first = ''] = /<(?:!doctype\s+)?(?:\w+:)?([a-z]\w*)/i.exec(opening.replace(/<!--.*?(-->|$)/gs, '')) ?? [];
  if (/^(vxml|ccxml|grammar)$/i.test(first)) return false;
  return /^(html|head|body)$/i.test(first) || (first !== '' && mediaType === 'text/html');
}
