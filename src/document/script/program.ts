import { type Pattern, parse, type Program as Tree } from 'acorn';
import { recursive } from 'acorn-walk';
import { LRUCache } from 'lru-cache';
import { messageOf } from '../../runtime/errors.js';
import { startDeadline } from './deadline.js';
import { ScriptError, ScriptLimitError } from './errors.js';

const MAX_SOURCE_LENGTH = 1024 * 1024;

/** A script, with the names that it must leave in its scope. */
export interface Program {
  readonly code: string;
  readonly variables: readonly string[];
  readonly functions: readonly string[];
}

const programs = new LRUCache<string, Program>({
  maxSize: 16 * 1024 * 1024,
  sizeCalculation: (_, key) => key.length + 1,
});

export function readProgram(source: string): Program {
  let program = programs.get(source);
  if (!program) {
    try {
      program = analyse(source);
    } catch (error) {
      throw error instanceof ScriptLimitError ? error : new ScriptError(`SyntaxError: ${messageOf(error)}`);
    }
    programs.set(source, program);
  }
  return program;
}

function analyse(source: string): Program {
  const tree = parseInTime(source);
  const functions: string[] = [];
  const patterns: Pattern[] = [];
  let code = '';
  let copied = 0;
  const replace = (start: number, end: number, text: string): void => {
    code += source.slice(copied, start) + text;
    copied = end;
  };
  // Top-level `let`, `const` and `class` would vanish with the script, so they become variables.
  for (const node of tree.body) {
    if (node.type === 'FunctionDeclaration') {
      functions.push(node.id.name);
    } else if (node.type === 'ClassDeclaration') {
      patterns.push(node.id);
      replace(node.start, node.end, `var ${node.id.name} = ${source.slice(node.start, node.end)};`);
    } else if (node.type === 'VariableDeclaration' && node.kind !== 'var') {
      for (const { id } of node.declarations) patterns.push(id);
      replace(node.start, node.start + node.kind.length, 'var');
    }
  }
  recursive(tree, undefined, {
    Function: () => undefined,
    Expression: () => undefined,
    VariableDeclaration(node) {
      if (node.kind === 'var') for (const { id } of node.declarations) patterns.push(id);
    },
  });
  return { code: code + source.slice(copied), variables: patterns.flatMap(boundNames), functions };
}

/** This parser runs outside the sandbox, so it needs limits of its own. */
function parseInTime(source: string): Tree {
  if (source.length > MAX_SOURCE_LENGTH) throw new ScriptLimitError('the script is larger than 1 MB');
  const isLate = startDeadline();
  return parse(source, {
    ecmaVersion: 2023,
    onToken() {
      if (isLate()) throw new ScriptLimitError('the script took too long to read');
    },
  });
}

function boundNames(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundNames);
    case 'ObjectPattern':
      return pattern.properties.flatMap((item) => boundNames(item.type === 'Property' ? item.value : item));
    case 'AssignmentPattern':
      return boundNames(pattern.left);
    case 'RestElement':
      return boundNames(pattern.argument);
    default:
      return [];
  }
}
