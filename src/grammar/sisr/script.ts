import { DocumentError, type Position } from '../../document/position.js';
import { ScriptError, ScriptLimitError } from '../../document/script/errors.js';
import type { Sandbox } from '../../document/script/sandbox.js';
import type { Data } from '../../document/script/scope.js';
import type { SrgsDocument, Tag } from '../srgs/model.js';
import { assignment, type Constant, dialectOf, literalOf, programOf } from './tags.js';

const MAX_LENGTH = 2 * 1024 * 1024;

/** A rule's value: known already, or held by the script under a number. */
export type Value = Constant | { readonly slot: number };

/** A rule that was matched within another. */
export interface Referenced {
  readonly kind: 'referenced';
  readonly name?: string;
  readonly words: readonly string[];
  readonly value: Value;
}

/** Makes one rule's `rules` and `meta` (SISR §3.3), and records each reference in them. */
const RUNTIME = `
const $sisr = { tag: -1, globals: [], values: [], stringify: JSON.stringify, freeze: Object.freeze };
$sisr.run = (text, body) => {
  let latest = {};
  const current = $sisr.freeze({ text, score: 1 });
  const rules = { __proto__: { latest: () => latest.value } };
  const meta = { __proto__: { latest: () => latest.meta, current: () => current } };
  return body({}, rules, meta, (name, text, value) => {
    latest = { value, meta: $sisr.freeze({ text, score: 1 }) };
    if (name !== null) { rules[name] = value; meta[name] = latest.meta; }
  });
};`;

/**
 * The tags of one parse, as one program. Rules cannot see each other's variables, so each runs
 * whole, after those that it refers to, and a deep parse needs no deep stack.
 */
export class Script {
  readonly #position: Position;
  readonly #tags: Tag[] = [];
  readonly #globals = new Map<SrgsDocument, string>();
  #code = '';
  #slots = 0;

  constructor(position: Position) {
    this.#position = position;
  }

  get isEmpty(): boolean {
    return this.#slots === 0;
  }

  addRule(document: SrgsDocument, words: readonly string[], events: readonly (Tag | Referenced)[]): Value {
    const globals = this.#globalsOf(document);
    const dialect = dialectOf(document.tagFormat);
    const hasDollars = dialect !== 'script';
    const slot = this.#slots++;
    // Strict mode makes it an error to assign to a global or undeclared variable, as SISR asks.
    this.#write(`with (${globals}) $sisr.values[${slot}] = $sisr.run(${textOf(words)},`);
    this.#write(`function (out, rules, meta, $refer) { 'use strict';`);
    if (hasDollars) this.#write('var $ = out, $$, $$$, $was = out;');
    for (const event of events) {
      if (event.kind === 'referenced') {
        this.#write(`$refer(${JSON.stringify(event.name ?? null)}, ${textOf(event.words)}, ${sourceOf(event.value)});`);
        if (hasDollars) this.#write(dollarNames(event.name));
        continue;
      }
      const literal = literalOf(event, dialect);
      this.#writeTag(event, literal ? assignment(literal.value) : programOf(event).code);
      if (!hasDollars) continue;
      // `$` and `out` are one variable, and a rule that was not matched is undefined.
      this.#write('$was = out = $ = $ === $was ? out : $;');
      for (const [name] of event.code.matchAll(/\$(?!sisr\b)[a-z_]\w*\$?/gi)) this.#write(`var ${name};`);
    }
    this.#write('return out; });');
    return { slot };
  }

  async run(result: Value, sandbox: Sandbox): Promise<Data> {
    const context = await sandbox.createContext();
    try {
      context.evaluate(RUNTIME);
      try {
        const json = context.evaluate(`${this.#code} $sisr.tag = -1; $sisr.stringify(${sourceOf(result)})`);
        return json === undefined ? undefined : JSON.parse(json);
      } catch (error) {
        if (!(error instanceof ScriptError)) throw error;
        const tag = this.#tags[Number(context.evaluate('`` + $sisr.tag'))];
        throw new DocumentError(tag?.position ?? this.#position, `a tag failed: ${error.message}`);
      }
    } catch (error) {
      if (error instanceof ScriptLimitError || error instanceof ScriptError || error instanceof SyntaxError)
        throw new DocumentError(this.#position, `the tags failed: ${error.message}`);
      throw error;
    } finally {
      context.close();
    }
  }

  /** Runs a document's global tags once, and gives the object that holds their variables (SISR §4.2). */
  #globalsOf(document: SrgsDocument): string {
    const known = this.#globals.get(document);
    if (known) return known;
    const holder = `$sisr.globals[${this.#globals.size}]`;
    this.#globals.set(document, holder);
    this.#write(`${holder} = (function () { 'use strict';`);
    const names = (document.globalTags ?? []).flatMap((tag) => {
      const { code, variables, functions } = programOf(tag);
      this.#writeTag(tag, code);
      return [...variables, ...functions];
    });
    this.#write(`return $sisr.freeze({ __proto__: null, ${names.join(', ')} }); })();`);
    return holder;
  }

  #writeTag(tag: Tag, code: string): void {
    this.#write(`$sisr.tag = ${this.#tags.push(tag) - 1}; ${code}\n;`);
  }

  #write(code: string): void {
    this.#code += `${code}\n`;
    if (this.#code.length > MAX_LENGTH) throw new DocumentError(this.#position, 'the phrase has too many tags to run');
  }
}

/** Drafts of SISR call a rule's value `$name`, its `meta` `$name$`, and the latest ones `$$` and `$$$`. */
function dollarNames(name = ''): string {
  const latest = '$$ = rules.latest(); $$$ = meta.latest();';
  return /^(?!sisr$|refer$|was$)\w+$/.test(name) ? `${latest} var $${name} = $$, $${name}$ = $$$;` : latest;
}

function sourceOf(value: Value): string {
  return 'slot' in value ? `$sisr.values[${value.slot}]` : String(JSON.stringify(value.value));
}

function textOf(words: readonly string[]): string {
  return JSON.stringify(words.join(' '));
}
