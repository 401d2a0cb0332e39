// Where a page's references lead.
import { unescape as percentDecode } from 'node:querystring';
import { outputEncoding, percentEncode } from '../document/web-encoding.js';

export interface Address {
  readonly url: URL;
  readonly base: URL;
  readonly encoding: string;
}

/** A query is in the page's encoding. */
export function resolve(reference: string, { base, encoding }: Address): URL | undefined {
  const encoded = (text: string): string => percentEncode(text, outputEncoding(encoding), /\W/g);
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)([^#]*)(.*)/s.exec(reference) ?? [];
  return URL.parse(path + query.replace(/\P{ASCII}+/gu, encoded) + fragment, base) ?? undefined;
}

/** Only a local page may lead to a local file. */
export function canOpen({ protocol }: URL, page: Address): boolean {
  return /^https?:$/.test(protocol) || (protocol === 'file:' && page.url.protocol === 'file:');
}

/** Whether it names a place on the page itself. */
export function isWithin({ href }: URL, page: Address): boolean {
  return href.startsWith(`${page.url.href}#`);
}

export function fragmentOf({ hash }: URL): string {
  return percentDecode(hash.slice(1));
}

/** The `tel:` URI to dial. It has only a number and its context, so that a page cannot send feature codes or headers. */
export function numberOf({ protocol, pathname }: URL): string | undefined {
  const [number = '', ...parameters] = percentDecode(pathname).split(';');
  const digits = number.replace(/[\s().-]/g, '');
  const context = parameters.find((one) => /^phone-context=[\w+.-]+$/.test(one));
  if (protocol !== 'tel:' || !/^\+?\d{1,20}$/.test(digits)) return undefined;
  return context ? `tel:${digits};${context}` : `tel:${digits}`;
}
