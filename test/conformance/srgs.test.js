// The W3C's implementation report tests for SRGS 1.0. Each file holds inputs, and the parse that each must give.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { FileSource } from '../../dist/document/file-source.js';
import { DocumentError } from '../../dist/document/position.js';
import { createResource } from '../../dist/document/resource.js';
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { parseXml } from '../../dist/document/xml.js';
import { Grammars } from '../../dist/grammar/grammars.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { CORPUS, NEEDS_CORPUS } from '../support/processes.js';

const FOLDER = join(CORPUS, 'w3c-srgs-ir/test');

const JOSE = (number) => `$<http://www.example.com/multilingual${number}.grx>["Jose"]`;

/** What we give where we differ. docs/grammars.md has the reasons. */
const EXCEPTIONS = {
  'conformance-5.grxml 1': 'REJECT',
  'lang-ruleref.gram 1': `$main[${JOSE(1)},"in","the","US","and",${JOSE(2)},"in","Mexico"]`,
  'lang-ruleref.grxml 1': `$main[${JOSE(1)},"in the US and",${JOSE(2)},"in Mexico"]`,
  'repeat-abnf-symbols.gram 3': '$main["but",$goodrule["multiple"]]',
};

/** One test asks for grammars that accept "Jose" at addresses on the web. Nothing is fetched from there. */
const STAND_IN = Buffer.from('#ABNF 1.0;\nlanguage es; root $name; $name = Jose;');
const files = new FileSource(systemClock);
const fetcher = {
  fetch: async ({ url }) =>
    url.protocol === 'file:' ? files.read(new URL(url.href.split('#')[0])) : createResource(url, STAND_IN),
};
const grammars = new Grammars(fetcher, new Sandbox());

/** The `meta` values, read without the product's ABNF reader, which refuses some of the files. */
function metaOf(url) {
  const bytes = readFileSync(url);
  if (url.pathname.endsWith('.grxml')) {
    const metas = parseXml(createResource(url, bytes)).children('meta');
    return Object.fromEntries(metas.map(({ attributes }) => [attributes.name, attributes.content]));
  }
  const declared = /^#ABNF 1\.0 (ISO[\w-]+)/.exec(bytes.toString('latin1'))?.[1];
  const text = new TextDecoder({ 255: 'utf-16le', 254: 'utf-16be' }[bytes[0]] ?? declared).decode(bytes);
  const metas = text.matchAll(/meta\s+(["'])([\w.]+)\1\s+is\s+(["'])(.*?)\3\s*;/gs);
  return Object.fromEntries([...metas].map((match) => [match[2], match[4]]));
}

/** The parse in the suite's notation, with each other grammar under its full URL. */
function notation(steps) {
  const open = [{ parts: [] }];
  for (const step of steps) {
    const { parts, document } = open.at(-1);
    if (step.kind === 'token') parts.push(`"${step.text}"`);
    if (step.kind === 'tag') parts.push(`{!{${step.code}}!}`);
    if (step.kind === 'enter') {
      const label = step.uri.startsWith('#') ? step.uri.slice(1) : `<${new URL(step.uri, document.base)}>`;
      open.push({ label, document: step.target.document, parts: [] });
    }
    if (step.kind === 'leave') {
      const { label } = open.pop();
      open.at(-1).parts.push(`$${label}[${parts}]`);
    }
  }
  return open[0].parts.join();
}

/** The first parse among the active rules. */
async function outcome(url, fragments, input) {
  try {
    for (const fragment of fragments) {
      const steps = (await grammars.load({ url: new URL(fragment, url) })).parse(input);
      if (steps) return notation(steps);
    }
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error;
  }
  return 'REJECT';
}

function* cases() {
  for (const name of readdirSync(FOLDER).filter((name) => /\.(gram|grxml)$/.test(name))) {
    const url = pathToFileURL(join(FOLDER, name));
    const meta = metaOf(url);
    const parallel = /the rule '(\w+)' must be activated in parallel/.exec(
      Object.values(meta).join().replace(/\s+/g, ' '),
    );
    for (const number of Object.keys(meta).flatMap((key) => /^in\.(\d+)$/.exec(key)?.[1] ?? [])) {
      const expected = meta[`out.${number}`].replace(/\$<(.*?)>/g, (_, uri) => `$<${new URL(uri, url)}>`);
      const fragments = parallel ? ['', `#${parallel[1]}`] : [''];
      yield { id: `${name} ${number}`, url, fragments, input: meta[`in.${number}`], expected };
    }
  }
}

t.test('each input gives the parse that the W3C expects', { ...NEEDS_CORPUS }, async (t) => {
  let count = 0;
  for (const { id, url, fragments, input, expected } of cases()) {
    t.equal(await outcome(url, fragments, input), EXCEPTIONS[id] ?? expected, id);
    count++;
  }
  t.ok(count > 250, `${count} inputs were found`);
});

t.test('the form that a server is sent matches the same tokens and tags', { ...NEEDS_CORPUS }, async (t) => {
  const leaves = (grammar, input) => grammar.parse(input)?.flatMap(({ text, code }) => text ?? code ?? []);
  for (const { id, url, input } of [...cases()].filter(({ expected }) => expected !== 'REJECT')) {
    const grammar = await grammars.load({ url });
    const sent = await grammars.fromText(grammar.remote.text, grammar.remote);
    t.strictSame(leaves(sent, input), leaves(grammar, input), id);
  }
});
