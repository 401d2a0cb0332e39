// What is wrong with a VoiceXML document that only shows when it runs.
import type { Element } from '../document/element.js';
import { suggestion } from '../document/spelling.js';
import { ENGLISH_TYPES } from '../grammar/builtin/english.js';
import { KEY_TYPES } from '../grammar/builtin/keys.js';
import { builtinGrammar, GrammarError } from '../grammar/builtin.js';
import { ONLY_FOR_SERVERS } from '../grammar/foreign.js';
import type { Grammar } from '../grammar/grammar.js';
import type { VxmlDocument } from '../vxml/document.js';
import { definitionOf } from '../vxml/loading/vocabulary.js';
import type { References } from './references.js';
import { checkExpressions, checkScript, checkScriptFile, knownValue } from './scripts.js';
import { checkVoiceXmlValues } from './values.js';

type Check = (element: Element, references: References) => Promise<void> | void;

const EXPRESSIONS = 'aaiexpr array cond destexpr eventexpr expr expritem messageexpr nameexpr srcexpr'.split(' ');
const BUILT_IN_TYPES = Object.keys({ ...KEY_TYPES, ...ENGLISH_TYPES });

const CHECKS: Record<string, Check> = { data, field, grammar, script };

export async function checkVoiceXml({ root }: VxmlDocument, references: References): Promise<void> {
  const { findings } = references;
  async function visit(element: Element, outerBase: URL): Promise<void> {
    const definition = definitionOf(element.name);
    if (!definition) return;
    const own = element.name === 'prompt' ? element.attributes['xml:base'] : undefined;
    const base = (own && URL.parse(own, outerBase)) || outerBase;
    checkExpressions(element, EXPRESSIONS, findings);
    checkVoiceXmlValues(element, findings);
    await CHECKS[element.name]?.(element, references);
    const audio = audioOf(element);
    if (audio) await references.audio(element, audio, base);
    for (const child of definition.opaque ? [] : element.elements) await visit(child, base);
  }
  await visit(root, references.document.base);
}

function audioOf(element: Element): string | undefined {
  const { name, value, fetchaudio, transferaudio } = element.attributes;
  if (element.name === 'audio') return knownValue(element, 'src', 'expr');
  return element.name === 'property' && name === 'fetchaudio' ? value : (fetchaudio ?? transferaudio);
}

async function script(element: Element, references: References): Promise<void> {
  const { findings, sources } = references;
  const src = knownValue(element, 'src', 'srcexpr');
  if (src === undefined) return checkScript(element.text, element.contentPosition, findings);
  const { charset } = element.attributes;
  await references.follow(element, src, async (request) =>
    checkScriptFile(await sources.fetch({ ...request, charset }), findings),
  );
}

async function data(element: Element, references: References): Promise<void> {
  const src = knownValue(element, 'src', 'srcexpr');
  // Even a plain GET is often a command to a server.
  if (src) await references.follow(element, src, (request) => references.sources.fetch(request), { submits: true });
}

function field(element: Element, { findings }: References): void {
  const { type } = element.attributes;
  try {
    if (type === undefined || builtinGrammar(type, 'dtmf') || builtinGrammar(type, 'voice')) return;
    findings.error(element, `"${type}" is not a built-in type${suggestion(type.replace(/\?.*/, ''), BUILT_IN_TYPES)}`);
  } catch (error) {
    if (!(error instanceof GrammarError)) throw error;
    findings.error(element, error.message);
  }
}

async function grammar(element: Element, references: References): Promise<void> {
  const { document, findings, sources } = references;
  const { type, srcexpr } = element.attributes;
  const src = knownValue(element, 'src', 'srcexpr');
  let loaded: Grammar | undefined;
  if (src !== undefined) {
    loaded = await references.follow(element, src, (request) => sources.grammars.load(request, { type }));
  } else if (srcexpr === undefined && (element.elements.length > 0 || element.text.trim())) {
    loaded = await references.attempt(element, sources.grammars.inline(element, { base: document.base }));
  }
  if (!loaded?.foreign) return;
  const builtIn = /^builtin:\w+\/([^?]*)/.exec(src ?? '')?.[1];
  const unknownType = (name: string) =>
    `only a speech server can know the type "${name}"${suggestion(name, BUILT_IN_TYPES)}`;
  findings.warn(element, builtIn === undefined ? ONLY_FOR_SERVERS : unknownType(builtIn));
}
