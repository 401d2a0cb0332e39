import type { Position } from '../../document/position.js';
import type { Sandbox } from '../../document/script/sandbox.js';
import type { Data } from '../../document/script/scope.js';
import type { Step } from '../match/parse.js';
import type { Tag, Target } from '../srgs/model.js';
import { type Referenced, Script, type Value } from './script.js';
import { constantOf, dialectOf } from './tags.js';

interface OpenRule {
  readonly firstToken: number;
  readonly events: (Tag | Referenced)[];
}

/** The meaning of a parse, by SISR 1.0. The sandbox is used only if a tag has something to compute. */
export async function interpret(steps: readonly Step[], position: Position, sandbox?: Sandbox): Promise<Data> {
  const script = new Script(position);
  const tokens: string[] = [];
  const open: OpenRule[] = [];
  let value: Value = { value: undefined };
  for (const step of steps) {
    if (step.kind === 'enter') open.push({ firstToken: tokens.length, events: [] });
    else if (step.kind === 'token') tokens.push(step.text);
    else if (step.kind === 'tag') open.at(-1)?.events.push(step);
    else {
      const { firstToken, events } = open.pop() as OpenRule;
      const words = tokens.slice(firstToken);
      value = valueOfRule(step.target, words, events, script);
      open.at(-1)?.events.push({ kind: 'referenced', name: step.name, words, value });
    }
  }
  if (script.isEmpty && 'value' in value) return value.value;
  if (!sandbox) throw new Error('a grammar with script tags was compiled without a sandbox');
  return script.run(value, sandbox);
}

function valueOfRule({ document, rule }: Target, words: string[], events: OpenRule['events'], script: Script): Value {
  const references = events.filter((event) => event.kind === 'referenced');
  if (rule.meaning)
    return { value: rule.meaning(words, Object.fromEntries(references.map(({ name, words }) => [name, words]))) };
  const dialect = dialectOf(document.tagFormat);
  const tags = dialect === 'vendor' ? [] : events.filter((event) => event.kind === 'tag');
  // Default assignment (§5).
  if (tags.length === 0) return references.at(-1)?.value ?? { value: words.join(' ') };
  const constants = tags.map((tag) => constantOf(tag, dialect));
  return (constants.every(Boolean) ? constants.at(-1) : undefined) ?? script.addRule(document, words, events);
}
