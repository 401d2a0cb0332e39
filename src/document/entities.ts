// What `&name;` stands for. Only plain text is expanded, within a budget, and nothing is fetched.

const MAX_EXPANSION = 1024 * 1024;
const MAX_DEPTH = 8;

const XML = new Map(Object.entries({ amp: '&', apos: "'", gt: '>', lt: '<', quot: '"' }));
/** HTML's names for U+00A0 to U+00FF, in order. */
const LATIN_1 = `nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3
  acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig
  Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash
  Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc
  euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml
  yacute thorn yuml`;
const HTML = new Map([
  ...LATIN_1.split(/\s+/).map((name, index) => [name, String.fromCharCode(0xa0 + index)] as const),
  ...Object.entries({ OElig: 'Œ', oelig: 'œ', Scaron: 'Š', scaron: 'š', Yuml: 'Ÿ', euro: '€', trade: '™' }),
  ...Object.entries({ lsquo: '‘', rsquo: '’', sbquo: '‚', ldquo: '“', rdquo: '”', bdquo: '„' }),
  ...Object.entries({ ndash: '–', mdash: '—', hellip: '…', bull: '•' }),
]);

const COMMENT_OR_DECLARATION = /<!--.*?(?:-->|$)|<!ENTITY\s+([^\s%"'<>]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)/gs;
const REFERENCE = /&(?:#x([\da-fA-F]{1,5})|#(\d{1,6})|([^\s&;]+));/g;

export interface EntityReports {
  fail(problem: string): never;
  warn(problem: string): void;
}

/** The entities of one document. */
export class Entities {
  readonly #reports: EntityReports;
  /** An external one has no text. */
  readonly #declared = new Map<string, string | undefined>();
  #expanded = 0;

  constructor(reports: EntityReports) {
    this.#reports = reports;
  }

  declare(doctype: string): void {
    for (const [, name, doubleQuoted, singleQuoted] of doctype.matchAll(COMMENT_OR_DECLARATION))
      if (name && !this.#declared.has(name)) this.#declared.set(name, doubleQuoted ?? singleQuoted);
  }

  expand(name: string, depth = 0): string {
    const text = XML.get(name) ?? (this.#declared.has(name) ? undefined : this.#fromHtml(name));
    if (text !== undefined) return text;
    const { fail } = this.#reports;
    const value = this.#declared.get(name) ?? fail(`&${name}; is an external entity, and those are never read`);
    if (value.includes('<')) fail(`&${name}; holds markup, and an entity may hold only text`);
    if (depth === MAX_DEPTH) fail(`entities nest more than ${MAX_DEPTH} deep`);
    this.#expanded += value.length;
    if (this.#expanded > MAX_EXPANSION) fail(`entities expand to more than ${MAX_EXPANSION / 1024 / 1024} MB`);
    return value.replace(REFERENCE, (_, hex?: string, decimal?: string, inner?: string) =>
      inner ? this.expand(inner, depth + 1) : String.fromCodePoint(Number(decimal ?? `0x${hex}`)),
    );
  }

  #fromHtml(name: string): string {
    const character = HTML.get(name) ?? this.#reports.fail(`the entity &${name}; is not defined`);
    this.#reports.warn(`write &#${character.charCodeAt(0)}; in place of HTML's &${name};`);
    return character;
  }
}
