// Chooses prompts, and queues them (§4.1).
import { type Content, Element } from '../document/element.js';
import { type Context, enabled } from './context.js';
import { resolveUrl } from './document.js';
import { at } from './events.js';
import { partsOf, SSML, type Style } from './markup.js';
import { declarationOf, localeOf, property, readTime } from './properties.js';
import { choiceByProperties, choiceWithin } from './recording-choice.js';

/** The standard allows only the first three, but people write the others there too. */
const BARE = ['audio', 'value', 'enumerate', 'break', 'mark', ...SSML];

/** Whether this is a prompt that was written without `<prompt>` around it. */
export function isBarePrompt(item: Content): boolean {
  return typeof item === 'string' || BARE.includes(item.name);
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
  // A loop's variable needs a scope that ends with the prompt.
  const scoped = (prompt: Element): Context =>
    prompt.children('foreach').length > 0 ? { ...context, scope: context.scope.child() } : context;
  for (const prompt of eligible) if (countOf(prompt) === highest) at(prompt, () => queuePrompt(prompt, scoped(prompt)));
}

export function styleOf(prompt: Element, context: Pick<Context, 'ancestry'>): Style {
  const choice = choiceByProperties((name) => declarationOf(name, context)?.attributes.value);
  return { locale: prompt.attributes['xml:lang'] ?? localeOf(context), recordings: choiceWithin(prompt, choice) };
}

export function queuePrompt(prompt: Element, context: Context): void {
  const { session } = context;
  const {
    bargein = property('bargein', context),
    bargeintype = property('bargeintype', context),
    timeout,
  } = prompt.attributes;
  const bargeIn = bargein === 'dtmf_only' ? 'keys' : bargein !== 'false';
  session.lastPrompt = {
    timeout: timeout === undefined ? undefined : readTime(timeout, prompt),
    bargeInType: bargeIn ? bargeintype : 'speech',
  };
  const base = prompt.attributes['xml:base'];
  const document = base
    ? { ...context.document, base: resolveUrl(prompt, base, context.document.base) }
    : context.document;
  session.conversation.queue({
    parts: partsOf(prompt, { ...context, document }, styleOf(prompt, context)),
    bargeIn,
    position: prompt.position,
  });
}
