import { DocumentError } from '../../document/position.js';
import { ScriptError, ScriptLimitError } from '../../document/script/errors.js';
import { type Program, readProgram } from '../../document/script/program.js';
import type { Data } from '../../document/script/scope.js';
import type { Tag } from '../srgs/model.js';

export const SCRIPT_FORMAT = 'semantics/1.0';

/** How tags are read. A `draft` is script that may also use `$` and `$rule`, and so is an `unnamed` format. */
export type Dialect = 'script' | 'literals' | 'draft' | 'unnamed' | 'vendor';

export interface Constant {
  readonly value: Data;
}

export function dialectOf(tagFormat: string | undefined): Dialect {
  const format = tagFormat?.trim().replace(/^<(.*)>$/, '$1');
  if (!format) return 'unnamed';
  if (format === SCRIPT_FORMAT) return 'script';
  if (/^semantics\/.*-literals$/.test(format)) return 'literals';
  const isW3c = format.includes('w3.org/') && format.includes('semantic-interpretation');
  return isW3c || format.startsWith('semantics/') ? 'draft' : 'vendor';
}

/** The value of a tag that is not script at all. Where no format is named, that is one of plain words or a string. */
export function literalOf({ code }: Tag, dialect: Dialect): Constant | undefined {
  const text = code.trim();
  if (dialect === 'literals') return { value: text };
  if (dialect !== 'unnamed') return undefined;
  if (/^[\p{L}\p{N}_ .-]+$/u.test(text) && !/^var |^delete |--/.test(text)) return { value: text };
  return /^["']/.test(text) ? readData(text) : undefined;
}

/** The value of a tag that needs no sandbox: a literal, or the very common `out = "text";`. */
export function constantOf(tag: Tag, dialect: Dialect): Constant | undefined {
  return literalOf(tag, dialect) ?? assignedData(tag);
}

export function checkTag(tag: Tag): void {
  if (!assignedData(tag)) programOf(tag);
}

export function programOf({ code, position }: Tag): Program {
  try {
    return readProgram(code);
  } catch (error) {
    if (error instanceof ScriptError || error instanceof ScriptLimitError)
      throw new DocumentError(position, `the tag is not valid script: ${error.message}`);
    throw error;
  }
}

/** A script tag that sets its rule's value. */
export function assignment(value: Data): string {
  return `out = ${JSON.stringify(value)};`;
}

function assignedData({ code }: Tag): Constant | undefined {
  const value = /^out\s*=(.*)$/s.exec(code.trim())?.[1];
  return value === undefined ? undefined : readData(value.replace(/;$/, '').trim());
}

function readData(source: string): Constant | undefined {
  if (source === 'undefined') return { value: undefined };
  if (/^'[^'\\\n]*'$/.test(source)) return { value: source.slice(1, -1) };
  try {
    return { value: JSON.parse(source) };
  } catch {
    return undefined;
  }
}
