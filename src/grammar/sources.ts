// Tells formats apart by their content, since servers and documents often name the wrong one.
import type { Element } from '../document/element.js';
import { DocumentError, type Position } from '../document/position.js';
import { createResource, type Resource } from '../document/resource.js';
import { decodeText } from '../document/text.js';
import { parseXml } from '../document/xml.js';
import { readAbnf } from './srgs/abnf-reader.js';
import type { SrgsDocument } from './srgs/model.js';
import { type Surroundings, validate } from './srgs/validate.js';
import { headerProblem, readXml } from './srgs/xml-reader.js';

const MAX_ABNF_LENGTH = 2 * 1024 * 1024;
const GSL = 'application/x-nuance-gsl';
const JSGF = 'application/x-jsgf';
/** Types that name SRGS, or say nothing about the format. */
const NOT_A_VENDORS = /srgs|abnf|xml|html|json|^application\/(grammar|octet-stream)$|^text\/plain$/i;

/** What is not SRGS. It has no text if it is binary, and no media type if nothing shows a vendor's format. */
export interface OtherSource {
  readonly form: 'other';
  readonly position: Position;
  readonly text?: string;
  readonly mediaType?: string;
}

export type Source = SrgsDocument | OtherSource;

export function vendorType(mediaType: string | undefined): string | undefined {
  const essence = mediaType?.split(';')[0]?.trim();
  return essence && !NOT_A_VENDORS.test(essence) ? mediaType : undefined;
}

/** A fetched grammar, which has to be a whole document. */
export function readResource(resource: Resource): Source {
  const { url, bytes } = resource;
  // Without its byte-order mark and zero bytes, the start reads the same in any encoding.
  const start = bytes
    .toString('latin1', 0, 4096)
    .replaceAll('\0', '')
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*/, '');
  if (/^<[?!a-z]/i.test(start)) return readXmlDocument(resource);
  if (/^#ABNF/i.test(start)) return readAbnfText(decodeAbnf(resource, start), { url });
  const position = { url, line: 1, column: 1 };
  const declared = signedType(start) ?? vendorType(resource.mediaType);
  const isUtf16 = /^(fffe|feff)/.test(bytes.toString('hex', 0, 2));
  if (!isUtf16 && bytes.includes(0)) return { form: 'other', position, mediaType: declared };
  return { form: 'other', position, text: decodeText(resource), mediaType: declared };
}

/** The content of a VoiceXML `<grammar>`. */
export function readElement(element: Element, surroundings: Surroundings): Source {
  if (element.elements.length > 0) return validate(readXml(element, true), surroundings);
  return readText(element.text, element.attributes.type, element.position, surroundings);
}

/** A grammar that came as text, and may leave out what its surroundings say. */
export function readText(text: string, type: string | undefined, origin: Position, surroundings: Surroundings): Source {
  const start = text.trimStart();
  if (/^<(\?xml|!--|!DOCTYPE|(\w+:)?grammar[\s>])/.test(start)) {
    const resource = createResource(origin.url, Buffer.from(text), 'application/xml; charset=utf-8');
    return readXmlDocument(resource, surroundings);
  }
  const mediaType = /^#ABNF/i.test(start) ? undefined : (signedType(start) ?? unsignedType(start, type));
  return mediaType
    ? { form: 'other', position: origin, text, mediaType: vendorType(type) ?? mediaType }
    : readAbnfText(text, origin, surroundings);
}

function signedType(start: string): string | undefined {
  if (/^#JSGF/i.test(start)) return JSGF;
  return /^;GSL/i.test(start) ? GSL : undefined;
}

/** The vendor's format of text that has no first line to name it. */
function unsignedType(text: string, type: string | undefined): string | undefined {
  // VoiceXML 1.0 calls `a | b` JSGF. Without rules or repeats it means the same in ABNF.
  if (type && /jsgf/i.test(type)) return /<|[\p{L})\]]\s?[*+]/u.test(text) ? type : undefined;
  if (type && /srgs|abnf/i.test(type)) return undefined;
  // In GSL, `[a b]` is a choice and `{<slot value>}` a tag. As ABNF the one would be misread without an error.
  const looksLikeGsl = /^\[[^[\]|]*\]$|\{\s*<\w+\s/.test(text.trimEnd());
  return vendorType(type) ?? (looksLikeGsl ? GSL : undefined);
}

function readXmlDocument(resource: Resource, surroundings?: Surroundings): SrgsDocument {
  const root = parseXml(resource);
  if (root.name !== 'grammar') root.fail(`this is not a grammar: its root is <${root.name}>`);
  const problem = headerProblem(root);
  if (problem && !surroundings) root.fail(problem);
  const text = problem ? undefined : decodeText(resource).trimStart();
  return validate({ ...readXml(root, surroundings !== undefined), text }, surroundings);
}

function readAbnfText(text: string, origin: Position, surroundings?: Surroundings): SrgsDocument {
  if (text.length > MAX_ABNF_LENGTH)
    throw new DocumentError(origin, `it is larger than ${MAX_ABNF_LENGTH / 1024 / 1024} MB`);
  return validate(readAbnf(text, origin, surroundings), surroundings);
}

function decodeAbnf(resource: Resource, start: string): string {
  // Real UTF-16 shows in the bytes, so its name here only means that an editor has converted the file since.
  const charset = resource.charset ?? /^#ABNF 1\.0 (?!utf-?16)([\w.:-]+);/i.exec(start)?.[1];
  try {
    return decodeText({ ...resource, charset });
  } catch (error) {
    if (charset || resource.bytes.includes(0)) throw error;
    // The reader refuses stray bytes wherever they matter.
    return new TextDecoder().decode(resource.bytes);
  }
}
