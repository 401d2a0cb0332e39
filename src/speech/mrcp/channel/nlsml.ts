// Recognition results (RFC 6787 §9.6).
import type { Element } from '../../../document/element.js';
import { DocumentError } from '../../../document/position.js';
import { createResource } from '../../../document/resource.js';
import { parseXml } from '../../../document/xml.js';
import type { Hypothesis } from '../channels.js';
import type { Version } from '../wire/message.js';
import { localName, meaningOf } from './instance.js';

const MAX_HYPOTHESES = 100;
const NOWHERE = new URL('data:,');

export interface Nlsml {
  /** The best first. */
  readonly hypotheses: Hypothesis[];
  readonly noInput: boolean;
}

/** Nothing if it is not NLSML. Why not is left unsaid, since a parser's words may quote the utterance. */
export function readNlsml(text: string, version: Version): Nlsml | undefined {
  const result = parse(text);
  if (!result || localName(result) !== 'result') return undefined;
  const interpretations = children(result, 'interpretation')
    .filter((interpretation) => interpretation.elements.length > 0 && !isRejection(interpretation))
    .slice(0, MAX_HYPOTHESES);
  const scale = scaleOf(interpretations.map(confidenceOf), version);
  const hypotheses = interpretations.map((interpretation): Hypothesis => {
    const [[input], [instance]] = [children(interpretation, 'input'), children(interpretation, 'instance')];
    const mode = input && modeOf(input);
    const confidence = confidenceOf(interpretation);
    return {
      utterance: input ? wordsIn(input).replace(/\s+/g, ' ').trim() : '',
      mode: mode?.toLowerCase() === 'dtmf' ? 'dtmf' : 'voice',
      confidence: confidence === undefined ? 1 : Math.min(Math.max(Number(confidence) / scale, 0), 1),
      interpretation: instance && meaningOf(instance),
      grammar: interpretation.attributes.grammar ?? result.attributes.grammar,
    };
  });
  // Without a figure for each, the server's order is all that there is to go by.
  if (interpretations.every(confidenceOf)) hypotheses.sort((a, b) => b.confidence - a.confidence);
  return { hypotheses, noInput: [...result.descendants()].some((element) => localName(element) === 'noinput') };
}

function parse(text: string): Element | undefined {
  try {
    return parseXml(createResource(NOWHERE, Buffer.from(text.replaceAll('\0', '')), 'text/xml;charset=utf-8'));
  } catch (error) {
    if (error instanceof DocumentError) return undefined;
    throw error;
  }
}

function children(parent: Element, name: string): Element[] {
  return parent.elements.filter((child) => localName(child) === name);
}

/** Inputs may nest, and one mode may match where another does not (RFC 6787 §9.6.3.6). */
function isRejection(element: Element): boolean {
  if (element.elements.some((child) => ['nomatch', 'noinput'].includes(localName(child)))) return true;
  const inputs = children(element, 'input');
  return inputs.length > 0 && inputs.every(isRejection);
}

function modeOf(input: Element): string | undefined {
  const accepted = children(input, 'input').filter((inner) => !isRejection(inner));
  return input.attributes.mode ?? accepted.map(modeOf).find(Boolean);
}

function wordsIn({ content }: Element): string {
  const accepted = content.filter((item) => typeof item === 'string' || !isRejection(item));
  return accepted.map((item) => (typeof item === 'string' ? item : ` ${wordsIn(item)} `)).join('');
}

/** As it is written, if it is a number. */
function confidenceOf(interpretation: Element): string | undefined {
  return [interpretation, ...children(interpretation, 'input'), ...children(interpretation, 'instance')]
    .map(({ attributes }) => attributes.confidence?.trim())
    .find((written) => written && Number.isFinite(Number(written)));
}

/** Servers of both versions use both scales. Only where the figures leave it open, as a lone `1` does, the version decides. */
function scaleOf(figures: readonly (string | undefined)[], version: Version): number {
  if (figures.some((figure) => Number(figure) > 1)) return 100;
  return version === 2 || figures.some((figure) => figure?.includes('.')) ? 1 : 100;
}
