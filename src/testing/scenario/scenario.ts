// A scenario file: settings, and the steps of one call or of several.
import { readFileSync, statSync } from 'node:fs';
import { MAX_RESOURCE_BYTES, TOO_LARGE } from '../../document/resource.js';
import type { Source } from '../../gateway/config/source.js';
import { fileProblem, messageOf } from '../../runtime/errors.js';
import { headerLines } from '../../sip/message/headers.js';
import type { Stub } from '../simulation/stubs.js';
import { CALLER } from '../transcript.js';
import { placeOf, readStep, type Step, textsOf } from './steps.js';
import { Value } from './value.js';

const SETTINGS = ['name', 'dial', 'from', 'to', 'headers', 'session', 'parameters', 'start', 'http', 'steps'] as const;

type Settings = Partial<Record<(typeof SETTINGS)[number], Value>>;

export interface Scenario {
  readonly name?: string;
  /** A document, or a SIP address. */
  readonly target: URL | string;
  readonly from?: string;
  readonly to?: string;
  readonly headers: readonly [string, string][];
  /** Whether one CCXML session takes all calls. */
  readonly shared: boolean;
  /** As a route's. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** The values of a CCXML session that starts with no call. */
  readonly start?: Readonly<Record<string, string>>;
  readonly stubs: readonly Stub[];
  readonly steps: readonly Step[];
  /** Those that it has of the settings that only a simulation can honour. */
  readonly simulated: readonly Value[];
  readonly source: Value;
}

/** Throws a `UserError`. */
export function readScenarios(source: Source, file: URL): Scenario[] {
  const root = new Value(source, source.read(process.env));
  if (root.isText) root.fail('this is not a scenario file, which is YAML with "dial:" and "steps:"');
  const { scenarios, ...common } = root.fields([...SETTINGS, 'scenarios']);
  if (!scenarios) return [readScenario(root, common, file)];
  common.steps?.fail('beside "scenarios", steps go within each scenario');
  return scenarios.list().map((one) => readScenario(one, { ...common, ...one.fields(SETTINGS) }, file));
}

export function isSipAddress(text: string): boolean {
  return /^sips?:/i.test(text);
}

function readScenario(source: Value, settings: Settings, file: URL): Scenario {
  const { name, dial, from, to, headers, session, parameters, start, http, steps } = settings;
  if (!dial) return source.fail('add "dial:" above "steps:", with a document or a SIP address');
  if (!steps) return source.fail('add "steps:", with a list such as "- hears: Welcome"');
  const target = isSipAddress(dial.text()) ? dial.text() : placeOf(dial, file);
  const base = target instanceof URL ? target : file;
  const context = { file, base, parties: new Set(start ? [] : [CALLER]) };
  return {
    name: name?.text(),
    target,
    from: from?.text(),
    to: to?.text(),
    headers: headers ? readHeaders(headers) : [],
    shared: session?.oneOf(['shared', 'own']) === 'shared',
    parameters: parameters && Object.fromEntries(textsOf(parameters)),
    start: start && Object.fromEntries(textsOf(start)),
    stubs: http?.entries().map(([url, value]) => readStub(url, value, context)) ?? [],
    steps: steps.list().map((step) => readStep(step, context)),
    simulated: [to, parameters, start, http].filter((one) => one !== undefined),
    source,
  };
}

function readHeaders(value: Value): [string, string][] {
  const headers = textsOf(value);
  try {
    headerLines(headers);
  } catch (error) {
    value.fail(messageOf(error));
  }
  return headers;
}

function readStub(address: string, value: Value, { file, base }: { file: URL; base: URL }): Stub {
  const url = URL.parse(address, base) ?? value.fail('this is not a URL');
  if (value.isText) return { url, status: 200, body: Buffer.from(value.anyText()) };
  const { status, type, body, file: path } = value.fields(['status', 'type', 'body', 'file']);
  if (body && path) path.fail('give "body" or "file", and not both');
  if (status?.text().startsWith('3')) status.fail('a stub cannot redirect; give it the final response');
  return {
    url,
    status: status?.number(200, 599) ?? 200,
    type: type?.text(),
    body: path ? readBody(path, file) : Buffer.from(body?.anyText() ?? ''),
  };
}

function readBody(path: Value, file: URL): Buffer {
  const url = placeOf(path, file);
  try {
    const status = statSync(url);
    if (!status.isFile()) throw new Error('it is not a file');
    if (status.size > MAX_RESOURCE_BYTES) throw new Error(TOO_LARGE);
    return readFileSync(url);
  } catch (error) {
    return path.fail(`${path.text()}: ${fileProblem(error)}`);
  }
}
