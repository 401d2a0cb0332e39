import { type ScriptContext, ScriptError } from './context.js';
import { readProgram } from './program.js';

/** A value that can be copied into and out of the sandbox. */
export type Data = undefined | null | boolean | number | string | readonly Data[] | DataRecord;
export type DataRecord = { readonly [name: string]: Data };

export function isRecord(value: Data): value is DataRecord {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The sandbox's array of scope objects, outermost first. */
const SCOPES = '$scopes$';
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
    context.evaluate(`const ${SCOPES} = []`);
    return new Scope(context, 0, '', [name]);
  }

  private constructor(context: ScriptContext, depth: number, outer: string, names: readonly string[]) {
    this.#context = context;
    this.#depth = depth;
    this.#self = `${SCOPES}[${depth}]`;
    this.#within = `${outer}with(${this.#self})`;
    context.evaluate(`${SCOPES}.length = ${depth}; ${this.#self} = { __proto__: null }`);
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
    this.#context.evaluate(`({}).constructor.defineProperty(${this.#self}, "${name}", { value: ${this.#self} })`);
  }

  /** Makes a variable here. Without an expression, one that exists keeps its value. */
  declare(name: string, expression?: string): void {
    if (!IDENTIFIER.test(name)) throw new ScriptError(`"${name}" cannot be the name of a variable`);
    const variable = `${this.#self}.${name}`;
    this.#context.evaluate(`${variable} = ${expression === undefined ? variable : this.#valueOf(expression)}; 0`);
  }

  /** Copies data to a variable here, or to a property below one. */
  set(path: string | readonly string[], value: Data): void {
    this.#context.evaluate(`${this.#member(path)} = ${literalOf(value)}; 0`);
  }

  /** Makes variables here that cannot be assigned to. */
  fix(variables: DataRecord): void {
    this.merge([], variables);
    this.#context.evaluate(`({}).constructor.freeze(${this.#self}); 0`);
  }

  /** Copies properties to the object at this path, which stays the same object. */
  merge(path: readonly string[], properties: DataRecord): void {
    const cleared = Object.keys(properties).flatMap((name) =>
      properties[name] === undefined ? `${JSON.stringify(name)}: undefined` : [],
    );
    this.#context.evaluate(
      `({}).constructor.assign(${this.#member(path)} ??= {}, {${cleared}}, ${literalOf(properties)}); 0`,
    );
  }

  /** Makes a variable here, or a property below one, the very object that another scope holds. */
  share(path: readonly string[], owner: Scope, ownerPath: readonly string[]): void {
    this.#context.evaluate(`${this.#member(path)} = ${owner.#member(ownerPath)}; 0`);
  }

  /** Makes a property below a variable here the very value that an expression has in another scope. */
  capture(path: readonly string[], from: Scope, expression: string): void {
    this.#context.evaluate(`${this.#member(path)} = ${from.#valueOf(expression)}; 0`);
  }

  remove(path: readonly string[]): void {
    this.#context.evaluate(`delete ${this.#member(path)}`);
  }

  /** Assigns to a variable that exists somewhere on the chain. */
  assign(target: string, expression: string): void {
    const store = `(function () { 'use strict'; (${target}\n) = arguments[0]; })`;
    this.#context.evaluate(`${this.#valueOf(store)}(${this.#valueOf(expression)})`);
  }

  /** A copy of an expression's value, as far as JSON can hold it. */
  evaluate(expression: string): Data {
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

  #member(path: string | readonly string[]): string {
    return (
      this.#self +
      [path]
        .flat()
        .map((name) => `[${JSON.stringify(name)}]`)
        .join('')
    );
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
