// Reads and checks a rules file.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isNode, LineCounter, parseDocument } from 'yaml';
import { z } from 'zod';

const text = z.string().trim().min(1);
const count = text.regex(/^\d{1,6}$/, 'expected a whole number').transform(Number);
const oneOrMore = z.preprocess((value) => [value].flat(), z.array(text).min(1));
/** For each question, the answers that will do. */
const conditions = z.record(text, oneOrMore);

/** Each needs a key from 1 to 8. Among answers, "no preference" takes one. */
function choices<Value extends z.ZodType>(value: Value, most: number) {
  const fits = (all: object): boolean => Object.keys(all).length >= 1 && Object.keys(all).length <= most;
  return z.record(text, value).refine(fits, `expected from 1 to ${most} entries`);
}

const question = z.strictObject({ ask: text, answers: choices(text, 7), firm: z.stringbool().default(false) });
const product = z.strictObject({ name: text, dollars: count, pitch: text, rules: z.array(conditions).min(1) });
const adaptation = z.strictObject({
  when: conditions.default({}),
  skipped: count.default(0),
  declined: count.default(0),
  strategy: z.enum(['thorough', 'quick', 'agent']),
  say: text,
});
const schema = z.strictObject({
  greeting: text,
  questions: z.record(text, question),
  departments: choices(z.array(product).min(1), 8),
  adapt: z.array(adaptation).default([]),
});

export type Rules = z.infer<typeof schema>;
export type Conditions = z.infer<typeof conditions>;
export type Question = z.infer<typeof question>;
export type Product = z.infer<typeof product>;
export type Adaptation = z.infer<typeof adaptation>;

interface Fault {
  readonly path: readonly PropertyKey[];
  readonly message: string;
}

/** Throws an error that has a line for each fault, with its place. */
export function readRules(url: URL): Rules {
  const file = fileURLToPath(url);
  const lineCounter = new LineCounter();
  // With this schema every value is text, so an answer may be `no` or `007`.
  const document = parseDocument(readText(file), { schema: 'failsafe', lineCounter, prettyErrors: false });
  const place = (offset = 0): string => `${file}:${lineCounter.linePos(offset).line}`;
  const [broken] = document.errors;
  if (broken) throw new Error(`${place(broken.pos[0])}: ${broken.message}`);

  const offsetOf = (path: Fault['path']): number | undefined => {
    const node = document.getIn(path, true);
    if (isNode(node)) return node.range?.[0];
    return path.length > 0 ? offsetOf(path.slice(0, -1)) : 0;
  };
  const { data, error } = schema.safeParse(document.toJS());
  const faults: Fault[] = error ? error.issues : unknownNames(data);
  if (data && faults.length === 0) return data;
  throw new Error(
    faults
      .map(({ path, message }) => `${place(offsetOf(path))}: ${path.join('.') || 'the file'}: ${message}`)
      .join('\n'),
  );
}

function readText(file: string): string {
  const bytes = readFileSync(file);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
  const bad = lines.findIndex((line) => line.includes('\ufffd') || line.includes('\0'));
  if (bad >= 0) throw new Error(`${file}:${bad + 1}: this is not UTF-8; save it as that`);
  return lines.join('\n');
}

function unknownNames({ questions, departments, adapt }: Rules): Fault[] {
  const check = (conditions: Conditions, ...at: PropertyKey[]): Fault[] =>
    Object.entries(conditions).flatMap(([name, wanted]) => {
      const path = [...at, name];
      if (!Object.hasOwn(questions, name)) return { path, message: 'there is no such question' };
      const answers = Object.keys(questions[name]?.answers ?? {});
      const unknown = wanted.filter((answer) => !answers.includes(answer));
      return unknown.map((answer) => ({ path, message: `"${answer}" is not one of ${answers.join(', ')}` }));
    });
  return [
    ...Object.entries(departments).flatMap(([name, products]) =>
      products.flatMap(({ rules }, p) => rules.flatMap((rule, r) => check(rule, 'departments', name, p, 'rules', r))),
    ),
    ...adapt.flatMap(({ when }, index) => check(when, 'adapt', index, 'when')),
  ];
}
