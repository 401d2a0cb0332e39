import { type Pattern, parse, type Program as Tree } from 'acorn';
import { recursive } from 'acorn-walk';
import { LRUCache } from 'lru-cache';
import { messageOf } from '../../runtime/errors.js';
import { ScriptError } from './context.js';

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
    program = analyse(source);
    programs.set(source, program);
  }
  return program;
}

function analyse(source: string): Program {
  let tree: Tree;
  try {
    tree = parse(source, { ecmaVersion: 2023 });
  } catch (error) {
    throw new ScriptError(`SyntaxError: ${messageOf(error)}`);
  }
  let code = source;
  const functions: string[] = [];
  const variables: string[] = [];
  // Top-level `let`, `const` and `class` would vanish with the script, so they become variables.
  for (const node of tree.body.toReversed()) {
    if (node.type === 'FunctionDeclaration') {
      functions.push(node.id.name);
    } else if (node.type === 'ClassDeclaration') {
      variables.push(node.id.name);
      code = `${code.slice(0, node.start)}var ${node.id.name} = ${code.slice(node.start, node.end)};${code.slice(node.end)}`;
    } else if (node.type === 'VariableDeclaration' && node.kind !== 'var') {
      variables.push(...node.declarations.flatMap(({ id }) => boundNames(id)));
      code = `${code.slice(0, node.start)}var${code.slice(node.start + node.kind.length)}`;
    }
  }
  recursive(tree, undefined, {
    Function: () => undefined,
    VariableDeclaration(node) {
      if (node.kind === 'var') variables.push(...node.declarations.flatMap(({ id }) => boundNames(id)));
    },
  });
  return { code, variables, functions };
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
