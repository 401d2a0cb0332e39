// Turns prompt markup into the parts that the prompt queue takes.
import type { PromptPart } from '../call/prompt.js';
import { type Content, Element } from '../document/element.js';
import { type Context, enabled, literalOr } from './context.js';
import { resolveUrl } from './document.js';
import { at, ThrownEvent, unsupported } from './events.js';
import { fetching, property, readTime } from './properties.js';

const PAUSES: Record<string, number> = {
  none: 0,
  'x-weak': 100,
  weak: 200,
  medium: 400,
  strong: 700,
  'x-strong': 1200,
};
const SPELLED = /^(vxml:)?(digits|characters|letters|spell-out|telephone|phone)$|^number:digits$/;

type Renderer = (element: Element, context: Context) => PromptPart[];

const text = (words: string): PromptPart[] => [{ kind: 'text', text: words }];
const asSentence: Renderer = (element, context) => [...text(' '), ...partsOf(element.content, context), ...text('. ')];

const RENDERERS = new Map<string, Renderer>(
  Object.entries({
    value: (element, { scope }) => text(scope.text(element.required('expr'))),
    audio,
    enumerate,
    break: (element) => {
      const { time, strength = 'medium' } = element.attributes;
      return [
        { kind: 'silence', milliseconds: time ? readTime(time, element) : Number(PAUSES[strength] ?? PAUSES.medium) },
      ];
    },
    mark: (element, { scope }) => [{ kind: 'mark', name: literalOr(element, 'name', 'nameexpr', scope) ?? '' }],
    'say-as': (element, context) => {
      const { 'interpret-as': type = '', format } = element.attributes;
      const parts = partsOf(element.content, context);
      if (!SPELLED.test(type) && format !== 'digits') return parts;
      return parts.map((part) => (part.kind === 'text' ? { ...part, text: [...part.text].join(' ') } : part));
    },
    sub: (element) => text(element.required('alias')),
    p: asSentence,
    s: asSentence,
    foreach(element) {
      throw unsupported(element);
    },
    desc: () => [],
    lexicon: () => [],
    meta: () => [],
    metadata: () => [],
  } satisfies Record<string, Renderer>),
);

/** Whether this is a prompt that was written without `<prompt>` around it. */
export function isBarePrompt(item: Content): boolean {
  return typeof item === 'string' || ['audio', 'value', 'enumerate'].includes(item.name);
}

/** Wraps each run of bare prompt content in a `<prompt>`, and drops white space between elements. */
export function withPrompts(content: readonly Content[], parent: Element): Element[] {
  const elements: Element[] = [];
  let run: Content[] = [];
  for (const item of [...content, undefined]) {
    if (item !== undefined && isBarePrompt(item)) {
      run.push(item);
      continue;
    }
    if (run.some((part) => typeof part !== 'string' || part.trim()))
      elements.push(new Element('prompt', {}, run, parent.position));
    if (item instanceof Element) elements.push(item);
    run = [];
  }
  return elements;
}

/** Queues an item's prompts for this attempt: those with the highest count that it has reached (§4.1.6). */
export function queueItemPrompts(item: Element, attempt: number, context: Context): void {
  const countOf = (prompt: Element): number => Number(prompt.attributes.count ?? 1);
  const eligible = withPrompts(item.content, item).filter(
    (prompt) =>
      prompt.name === 'prompt' && countOf(prompt) <= attempt && at(prompt, () => enabled(prompt, context.scope)),
  );
  const highest = Math.max(...eligible.map(countOf));
  for (const prompt of eligible) if (countOf(prompt) === highest) at(prompt, () => queuePrompt(prompt, context));
}

export function queuePrompt(prompt: Element, context: Context): void {
  const { bargein = property('bargein', context), timeout } = prompt.attributes;
  context.session.promptTimeout = timeout === undefined ? undefined : readTime(timeout, prompt);
  context.session.conversation.queue({ parts: partsOf(prompt.content, context), bargeIn: bargein !== 'false' });
}

/** Markup that the embedded voice cannot follow, such as `<prosody>`, leaves its text. */
function partsOf(content: readonly Content[], context: Context): PromptPart[] {
  const parts = content.flatMap((item) => {
    if (typeof item === 'string') return text(item);
    return at(item, () => RENDERERS.get(item.name)?.(item, context) ?? partsOf(item.content, context));
  });
  // Neighbouring text is spoken as one utterance, for the sake of its intonation.
  const merged: PromptPart[] = [];
  for (const part of parts) {
    const last = merged.at(-1);
    if (part.kind === 'text' && last?.kind === 'text') merged.splice(-1, 1, ...text(last.text + part.text));
    else merged.push(part);
  }
  return merged;
}

function audio(element: Element, context: Context): PromptPart[] {
  const { src = context.scope.evaluate(element.required('expr')) } = element.attributes;
  // An undefined expression drops the element, with its alternate content (§4.1.3).
  if (src === undefined) return [];
  const request = {
    url: resolveUrl(element, String(src), context.document.base),
    ...fetching('audio', element, context),
  };
  return [{ kind: 'audio', request, fallback: partsOf(element.content, context) }];
}

function enumerate(element: Element, context: Context): PromptPart[] {
  const choices = context.ancestry[0]?.children('choice', 'option') ?? [];
  if (choices.length === 0)
    throw new ThrownEvent('error.semantic', element.position, 'there are no choices to enumerate');
  const templated = element.elements.length > 0 || element.text.trim() !== '';
  return choices.flatMap((choice) => {
    const { dtmf } = choice.attributes;
    const label = choice.text.trim();
    if (!templated) return text(dtmf ? ` For ${label}, press ${dtmf}. ` : ` ${label}. `);
    const scope = context.scope.child();
    scope.set('_prompt', label);
    scope.set('_dtmf', dtmf);
    return [...partsOf(element.content, { ...context, scope }), ...text(' ')];
  });
}
