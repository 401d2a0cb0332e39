import { DocumentError, type Position } from '../../document/position.js';
import { ExpansionReader, RULE_NAME, readTag } from './abnf-expansions.js';
import { Scanner } from './abnf-scanner.js';
import type { Declaration, Draft, Rule, Tag } from './model.js';
import type { Surroundings } from './validate.js';

const HEADER = /#ABNF 1\.0(?: [\w.:-]+)?;[ \t]*\n/y;
const LOOSE_HEADER = /#ABNF\s+V?1\.0(?:\s+[\w.:-]+)?\s*;/iy;
const RULE_START = /(?:(?:public|private)\s+)?\$[^\s=<]+\s*=/y;
const DECLARATION_START = /(?:root\s+\$|(?:language|mode)\s+[\w-]+\s*;|(?:tag-format|base|lexicon)\s*<\D)/y;
const KEYWORD = /(language|mode|root|tag-format|base|lexicon|meta|http-equiv)(?![\w-])/y;
const WORD = /[\w-]+/y;

type Setting = 'language' | 'mode' | 'root' | 'tagFormat' | 'base';
type Header = Pick<Draft, Setting | 'globalTags' | 'declarations'>;

const SETTINGS: Record<string, readonly [Setting, (scanner: Scanner) => string]> = {
  language: ['language', (scanner) => scanner.expect(WORD, 'a language such as en-US')],
  mode: ['mode', (scanner) => scanner.expect(WORD, 'voice or dtmf')],
  root: ['root', (scanner) => scanner.expect(RULE_NAME, 'a rule such as $main')],
  'tag-format': ['tagFormat', readUri],
  base: ['base', readUri],
};

/** Within `surroundings` the first line may be left out, and a bare expansion may stand in place of rules. */
export function readAbnf(text: string, origin: Position, surroundings?: Surroundings): Draft {
  const scanner = new Scanner(text, origin);
  const { position } = scanner;
  const isStandard = scanner.take(HEADER) !== undefined;
  if (!isStandard && !surroundings) scanner.fail('the first line must be "#ABNF 1.0;", with nothing after it');
  const isBare =
    !isStandard && !scanner.take(LOOSE_HEADER) && !scanner.sees(RULE_START) && !scanner.sees(DECLARATION_START);
  if (isBare && scanner.sees(/#ABNF/iy)) scanner.fail('the first line must be "#ABNF 1.0;"');
  const header = isBare ? {} : readHeader(scanner);
  const expansions = new ExpansionReader(scanner, !isStandard && (header.mode ?? surroundings?.mode) === 'dtmf');
  const rules: Rule[] = [];
  if (isBare && !scanner.ended) {
    rules.push({ name: 'main', isPublic: true, body: expansions.alternatives(), position });
    scanner.take(';');
    if (!scanner.ended) scanner.unexpected('the end of the grammar');
  }
  while (!scanner.ended) rules.push(readRule(scanner, expansions));
  return { ...header, position, form: 'abnf', rules, text: isStandard ? text.trimStart() : undefined };
}

function readHeader(scanner: Scanner): Header {
  const settings: Partial<Record<Setting, string>> = {};
  const globalTags: Tag[] = [];
  const declarations: Declaration[] = [];
  for (; ; scanner.expect(';')) {
    const { position } = scanner;
    const tag = readTag(scanner);
    if (tag) {
      globalTags.push(tag);
      continue;
    }
    const keyword = scanner.take(KEYWORD);
    if (!keyword) return { ...settings, globalTags, declarations };
    const [name, read] = SETTINGS[keyword] ?? [];
    if (!name || !read) declarations.push(readDeclaration(keyword, scanner));
    else if (name in settings) throw new DocumentError(position, `"${keyword}" is declared twice`);
    else settings[name] = read(scanner);
  }
}

function readDeclaration(keyword: string, scanner: Scanner): Declaration {
  if (keyword === 'lexicon')
    return { name: 'lexicon', attributes: { uri: readUri(scanner), type: scanner.between('~<', '>') } };
  const name = readString(scanner);
  scanner.expect('is');
  return { name: 'meta', attributes: { [keyword === 'meta' ? 'name' : keyword]: name, content: readString(scanner) } };
}

function readRule(scanner: Scanner, expansions: ExpansionReader): Rule {
  const { position } = scanner;
  if (scanner.sees(KEYWORD)) scanner.fail('declarations must come before the first rule');
  const scope = scanner.take(/public|private/y);
  const name = scanner.expect(RULE_NAME, 'a rule such as "$main = yes | no;"');
  scanner.expect('=');
  if (scanner.sees(';')) throw new DocumentError(position, `the rule "${name}" is empty`);
  const body = expansions.alternatives();
  scanner.expect(';');
  return { name, isPublic: scope === 'public', body, position };
}

function readUri(scanner: Scanner): string {
  return scanner.between('<', '>')?.trim() ?? scanner.unexpected('a URI between < and >');
}

function readString(scanner: Scanner): string {
  return scanner.between('"', '"') ?? scanner.between("'", "'") ?? scanner.unexpected('text in quotes');
}
