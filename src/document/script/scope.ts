import { type ScriptContext, ScriptError } from './context.js';
import { type Place, SCOPES } from './edits.js';
import { readProgram } from './program.js';

/** A value that can be copied into and out of the sandbox. */
export type Data = undefined | null | boolean | number | string | readonly Data[] | DataRecord;
export type DataRecord = { readonly [name: string]: Data };

export function isRecord(value: Data): value is DataRecord {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A variable's name, or the names that lead to a property below one. */
type Path = string | readonly string[];

const PLAIN_STRING = /^'([^'\\\r\n]*)'$/;
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/**
 * One link of a scope chain, such as VoiceXML's dialog scope.
 *
 * Each is an object in the sandbox, and code runs within `with` statements over the chain. A scope
 * has one child at a time: making another ends the one before.
 */
export class Scope {
  readonly #context: ScriptContext;
  readonly #depth: number;
  readonly #self: string;
  readonly #within: string;

  static outermost(context: ScriptContext, name: string): Scope {
    return new Scope(context, 0, '', [name]);
  }

  private constructor(context: ScriptContext, depth: number, outer: string, names: readonly string[]) {
    this.#context = context;
    this.#depth = depth;
    this.#self = `${SCOPES}[${depth}]`;
    this.#within = `${outer}with(${this.#self})`;
    context.edit(['open', depth]);
    for (const name of names) this.alias(name);
  }

  child(...names: string[]): Scope {
    return new Scope(this.#context, this.#depth + 1, this.#within, names);
  }

  /** A child that sees only `outer`, which is further out. The scopes in between live on unseen. */
  childWithin(outer: Scope, ...names: string[]): Scope {
    return new Scope(this.#context, this.#depth + 1, outer.#within, names);
  }

  /** Lets scripts name this scope, as in `document.x`. */
  alias(name: string): void {
    this.#context.edit(['alias', this.#place(name)]);
  }

  /** Makes a variable here. Without an expression, one that exists keeps its value. */
  declare(name: string, expression?: string): void {
    if (!IDENTIFIER.test(name)) throw new ScriptError(`"${name}" cannot be the name of a variable`);
    if (expression === undefined) this.#context.edit(['declare', this.#place(name)]);
    else this.#context.evaluate(`${this.#self}.${name} = ${this.#valueOf(expression)}; 0`);
  }

  /** Makes a constant here, whose expression is not even compiled until it is used. */
  defer(name: string, expression: string): void {
    this.#context.edit(['defer', this.#place(name), this.#valueOf(expression)]);
  }

  /** Copies data to a variable here, or to a property below one. */
  set(path: Path, value: Data): void {
    this.#context.edit(value === undefined ? ['set', this.#place(path)] : ['set', this.#place(path), value]);
  }

  /** Makes variables here that cannot be assigned to. */
  fix(variables: DataRecord): void {
    this.merge([], variables);
    this.#context.edit(['freeze', this.#place([])]);
  }

  /** Copies properties to the object at this path, which stays the same object. */
  merge(path: Path, properties: DataRecord): void {
    const cleared = Object.keys(properties).filter((name) => properties[name] === undefined);
    this.#context.edit(['merge', this.#place(path), properties, cleared]);
  }

  /** Makes a variable here, or a property below one, the very object that another scope holds. */
  share(path: Path, owner: Scope, ownerPath: Path): void {
    this.#context.edit(['share', this.#place(path), owner.#place(ownerPath)]);
  }

  /** Makes a property below a variable here the very value that an expression has in another scope. */
  capture(path: readonly string[], from: Scope, expression: string): void {
    const member = this.#self + path.map((name) => `[${JSON.stringify(name)}]`).join('');
    this.#context.evaluate(`${member} = ${from.#valueOf(expression)}; 0`);
  }

  remove(path: Path): void {
    this.#context.edit(['remove', this.#place(path)]);
  }

  isDefined(name: string): boolean {
    return this.#context.ask(['type', this.#place(name)]) !== 'undefined';
  }

  /** A copy of a variable here, as far as JSON can hold it. */
  get(name: string): Data {
    const json = this.#context.ask(['read', this.#place(name)]);
    return json === undefined ? undefined : JSON.parse(json);
  }

  /** Assigns to a variable that exists somewhere on the chain. */
  assign(target: string, expression: string): void {
    const store = `(function () { 'use strict'; (${target}\n) = arguments[0]; })`;
    this.#context.evaluate(`${this.#valueOf(store)}(${this.#valueOf(expression)})`);
  }

  /** A copy of an expression's value, as far as JSON can hold it. */
  evaluate(expression: string): Data {
    const plain = PLAIN_STRING.exec(expression);
    if (plain) return plain[1];
    const json = this.#context.evaluate(`JSON.stringify(${this.#valueOf(expression)})`);
    try {
      return json === undefined ? undefined : JSON.parse(json);
    } catch {
      throw new ScriptError('a script has replaced JSON.stringify');
    }
  }

  test(expression: string): boolean {
    return this.#context.evaluate(`${this.#valueOf(expression)} ? '' : undefined`) !== undefined;
  }

  text(expression: string): string {
    return this.#context.evaluate(`\`\${${this.#valueOf(expression)}}\``) ?? '';
  }

  /** Runs a script, whose variables and functions stay in this scope. */
  run(source: string): void {
    const { code, variables, functions } = readProgram(source);
    const declared = variables.map((name) => `${this.#self}.${name} = ${this.#self}.${name};`);
    const hoisted = functions.map((name) => `${this.#self}.${name} = ${name};`);
    this.#context.evaluate(`(function () { ${this.#within} { ${declared.join('')}${hoisted.join('')}${code}\n} })()`);
  }

  #valueOf(expression: string): string {
    return `(() => { ${this.#within} return (${expression.trim().replace(/;$/, '')}\n); })()`;
  }

  #place(path: Path): Place {
    return typeof path === 'string' ? [this.#depth, path] : [this.#depth, ...path];
  }
}

/** An expression that gives a copy of the value. */
export function literalOf(value: Data): string {
  return value === undefined ? 'undefined' : `JSON.parse(${JSON.stringify(JSON.stringify(value))})`;
}

/** The named variables as form fields. Objects go as JSON. */
export function formFields(scope: Scope, names: readonly string[]): [name: string, value: string][] {
  return names.map((name) => {
    const value = scope.evaluate(name);
    return [name, typeof value === 'object' && value !== null ? JSON.stringify(value) : scope.text(name)];
  });
}

/** The named variables as the properties of one object. */
export function valuesOf(scope: Scope, names: readonly string[]): DataRecord {
  return Object.fromEntries(names.map((name) => [name, scope.evaluate(name)]));
}
