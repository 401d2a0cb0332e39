// Writes results as NLSML: RFC 6787 §9.6, with instances as in SISR §7.
import { type Data, isRecord } from '../../../document/script/scope.js';
import type { Version } from '../../mrcp/wire/message.js';
import type { Interpretation, Outcome } from './verdict.js';

export const NLSML = 'application/nlsml+xml';

export function writeNlsml({ cause, interpretations = [] }: Outcome, version: Version): string {
  const nothing = `<instance/><input><${cause === 'no-input-timeout' ? 'noinput' : 'nomatch'}/></input>`;
  const entries = interpretations.map((interpretation) => writeInterpretation(interpretation, version));
  const root = {
    xmlns: version === 2 ? 'urn:ietf:params:xml:ns:mrcpv2' : undefined,
    grammar: interpretations[0]?.grammar,
  };
  const content = entries.join('\n') || element('interpretation', nothing);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('result', `\n${content}\n`, root)}\n`;
}

function writeInterpretation({ words, mode, grammar, meaning, confidence }: Interpretation, version: Version): string {
  const input = mode === 'dtmf' ? [...words].join(' ') : words;
  const scaled = confidence !== undefined && version === 1 ? Math.round(confidence * 100) : confidence;
  const content =
    writeData('instance', meaning) + element('input', escaped(input), { mode: mode === 'dtmf' ? mode : 'speech' });
  return element('interpretation', content, { grammar, confidence: scaled });
}

function writeData(name: string, data: Data, attributes: Attributes = {}): string {
  if (Array.isArray(data)) {
    const items = data.map((item, index) => writeData('item', item, { index }));
    return element(name, items.join(''), { ...attributes, length: data.length });
  }
  if (!isRecord(data)) return element(name, data === undefined ? '' : escaped(String(data)), attributes);
  const properties = Object.entries(data).map(([key, value]) => writeData(xmlName(key), value));
  return element(name, properties.join(''), attributes);
}

type Attributes = Readonly<Record<string, string | number | undefined>>;

function element(name: string, content: string, attributes: Attributes = {}): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(String(value))}"`,
  );
  return `<${name}${pairs.join('')}>${content}</${name}>`;
}

/** A script's property may have any name, and an element may not. */
function xmlName(key: string): string {
  return key.replace(/[^\w.\u00f8-\u02ff\u00c0-\u00d6\u00d8-\u00f6-]/g, '_').replace(/^(?=[\d.-]|$)/, '_');
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/[^\P{Cc}\t\n]|[\ufffe\uffff]/gu, ' ');
}
