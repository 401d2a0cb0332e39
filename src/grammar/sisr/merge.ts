// Tags from several documents must keep their meaning when those become one.
import type { SrgsDocument, Tag } from '../srgs/model.js';
import { assignment, dialectOf, literalOf } from './tags.js';

const NAME = String.raw`[\p{L}\p{N}_-]+`;
const IDENTIFIER = String.raw`[\p{L}\p{N}_]+`;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
/** `rules.x`, `meta["x"]` or `$x`. Other strings are matched only to be stepped over. */
const SISR_NAMES = new RegExp(
  String.raw`(?<![\w$.])((?:rules|meta)\s*\.\s*|\$)(${IDENTIFIER})|((?:rules|meta)\s*\[\s*["'])(${NAME})(["'])|${STRING}`,
  'gu',
);
/** Vendors write `x.value`. */
const VENDOR_NAMES = new RegExp(String.raw`(?<![\w.])()(${IDENTIFIER})(?=\.)|${STRING}`, 'gu');

/** The format for these documents together. Literals can be written as script, so they give way. */
export function commonTagFormat(documents: readonly SrgsDocument[]): string | undefined {
  const scripted = documents.filter(({ tagFormat }) => dialectOf(tagFormat) !== 'literals');
  return (scripted.length > 0 ? scripted : documents).find(({ tagFormat }) => tagFormat)?.tagFormat;
}

/** A tag's code for a document in `format`, where the rules in `renamed` have new names. */
export function portableCode(
  tag: Tag,
  document: SrgsDocument,
  format: string | undefined,
  renamed?: ReadonlyMap<string, string>,
): string {
  const dialect = dialectOf(document.tagFormat);
  const literal = literalOf(tag, dialect);
  if (literal) return dialect === dialectOf(format) ? tag.code : assignment(literal.value);
  if (!renamed?.size) return tag.code;
  let code = '';
  let copied = 0;
  for (const match of tag.code.matchAll(dialect === 'vendor' ? VENDOR_NAMES : SISR_NAMES)) {
    const name = renamed.get(match[2] ?? match[4] ?? '');
    if (!name) continue;
    code += tag.code.slice(copied, match.index) + (match[1] ?? match[3]) + name + (match[5] ?? '');
    copied = match.index + match[0].length;
  }
  return code + tag.code.slice(copied);
}
