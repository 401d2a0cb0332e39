// The syntax of scripts and expressions. Nothing is run.
import type { Element } from '../document/element.js';
import type { Findings } from '../document/findings.js';
import type { Position } from '../document/position.js';
import type { Resource } from '../document/resource.js';
import { ScriptError, ScriptLimitError } from '../document/script/errors.js';
import { readProgram } from '../document/script/program.js';
import { decodeText } from '../document/text.js';

const MAX_QUOTED = 60;

/** `line` counts from 1 and `column` from 0, both within the script. */
function faultIn(source: string): { problem: string; line: number; column: number } | undefined {
  try {
    readProgram(source);
    return undefined;
  } catch (error) {
    if (!(error instanceof ScriptError || error instanceof ScriptLimitError)) throw error;
    const [, problem = error.message, line = 1, column = 0] = /^(.*) \((\d+):(\d+)\)$/s.exec(error.message) ?? [];
    return { problem, line: Number(line), column: Number(column) };
  }
}

export function checkScript(source: string, start: Position, findings: Findings): void {
  const fault = faultIn(source);
  if (!fault) return;
  const line = (start.line ?? 1) + fault.line - 1;
  const column = (fault.line === 1 ? (start.column ?? 1) : 1) + fault.column;
  findings.error({ position: { url: start.url, line, column } }, fault.problem);
}

export function checkScriptFile(resource: Resource, findings: Findings): void {
  checkScript(decodeText(resource), { url: resource.url }, findings);
}

/** Checks those of `attributes` that the element has, and the names that it lists or assigns to. */
export function checkExpressions(element: Element, attributes: readonly string[], findings: Findings): void {
  const check = (attribute: string, code: string | undefined, suffix = ''): void => {
    if (code === undefined) return;
    // As `Scope` wraps it.
    const fault = faultIn(`(${code.trim().replace(/;$/, '')}\n)${suffix}`);
    if (!fault) return;
    const quoted = code.length > MAX_QUOTED ? `${code.slice(0, MAX_QUOTED)}…` : code;
    findings.error(element, `${attribute}="${quoted}": ${code.trim() ? fault.problem : 'the expression is empty'}`);
  };
  for (const attribute of attributes) check(attribute, element.attributes[attribute]);
  for (const name of element.list('namelist') ?? []) check('namelist', name);
  if (element.name === 'assign') check('name', element.attributes.name, ' = 0');
}

/** The value of an expression that is only a plain string. */
export function stringIn(expression: string | undefined): string | undefined {
  return /^\s*(['"])([^'"\\]*)\1\s*$/.exec(expression ?? '')?.[2];
}

/** An attribute's value, or that of its twin that holds an expression, where it is known without running. */
export function knownValue({ attributes }: Element, literal: string, expression: string): string | undefined {
  return attributes[literal] ?? stringIn(attributes[expression]);
}
