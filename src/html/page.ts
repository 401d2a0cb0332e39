// A page as all calls share it.
import type { Element } from '../document/element.js';
import { Findings } from '../document/findings.js';
import type { DocumentError } from '../document/position.js';
import { type Address, canOpen, fragmentOf, isWithin, numberOf, resolve } from './addresses.js';
import { type Controls, readControls } from './controls.js';
import { formSteps } from './form-steps.js';
import { Labels } from './labels.js';
import { elementsIn, has, keyword, type Markup } from './markup.js';
import { Sequence } from './sequence.js';
import type { Step } from './steps.js';
import { tokensOf } from './tokens.js';

/** A longer wait is a session's timeout, or keeps a screen up to date. */
const MAX_REFRESH_SECONDS = 60;

export interface Page extends Address {
  readonly root: Element;
  /** Nothing for English, which is left to the gateway's own locale. */
  readonly locale?: string;
  readonly controls: Controls;
  readonly steps: readonly Step[];
  /** The step that each fragment leads to. */
  readonly anchors: ReadonlyMap<string, number>;
  /** `delay` is in milliseconds. */
  readonly refresh?: { readonly element: Element; readonly url: URL; readonly delay: number };
  readonly warnings: readonly DocumentError[];
}

export function compilePage(markup: Markup, url: URL, encoding: string): Page {
  const { root } = markup;
  const findings = new Findings();
  const elements = elementsIn(root);
  const baseReference = elements.find((one) => one.name === 'base' && has(one, 'href'))?.attributes.href;
  const address = { url, encoding, base: URL.parse(baseReference ?? '', url) ?? url };
  const links = linksAmong(elements, address);
  const controls = readControls(markup);
  const tokens = tokensOf(root, controls.all, (link) => links.has(link));
  const questions = formSteps(controls, new Labels(tokens, controls.byId), findings);
  const inner = [...links].filter(([, target]) => isWithin(target, address));
  const sequence = new Sequence({
    links,
    questions,
    findings,
    targets: new Set(inner.map(([, to]) => fragmentOf(to))),
  });
  const { steps, anchors } = sequence.read(tokens);

  for (const [link, target] of inner) {
    const name = fragmentOf(target);
    if (!anchors.has(name) && name !== 'top') findings.warn(link, `this page has nothing with the id "${name}"`);
  }
  for (const element of elements) {
    const action = element.attributes[element.name === 'form' ? 'action' : 'formaction'];
    const target = action && resolve(action, address);
    if (action && !(target && canOpen(target, address)))
      findings.warn(element, 'this action is not a web address, so the form cannot be sent to it');
  }
  const script = elements.find((one) => one.name === 'script' && !/json/i.test(one.attributes.type ?? ''));
  if (script) findings.warn(script, 'scripts do not run');
  if (steps.length === 0 && !refreshAmong(elements, address))
    findings.warn(root, 'this page has nothing to say or ask');
  const language = root.attributes.lang ?? '';
  return {
    ...address,
    root,
    locale: /^(?!en\b)[a-z]{2,3}(-[a-z\d]+)*$/i.test(language) ? language : undefined,
    controls,
    steps,
    anchors,
    refresh: questions.size > 0 ? undefined : refreshAmong(elements, address),
    warnings: findings.warnings,
  };
}

export function hasForm({ steps }: Page): boolean {
  return steps.some(({ kind }) => kind === 'buttons');
}

/** Those that a caller can follow. A bare `#` is only a handle for a script. */
function linksAmong(elements: readonly Element[], address: Address): Map<Element, URL> {
  const links = new Map<Element, URL>();
  for (const element of elements) {
    const href = element.attributes.href?.trim() ?? '#';
    if (!['a', 'area'].includes(element.name) || href === '#' || has(element, 'download')) continue;
    const url = resolve(href, address);
    if (url && (canOpen(url, address) || numberOf(url))) links.set(element, url);
  }
  return links;
}

function refreshAmong(elements: readonly Element[], address: Address): Page['refresh'] {
  const element = elements.find((one) => one.name === 'meta' && keyword(one, 'http-equiv') === 'refresh');
  const [, seconds, target = ''] =
    /^\s*(\d+)[\d.]*[\s;,]*(?:url\s*=\s*)?(.*)/is.exec(element?.attributes.content ?? '') ?? [];
  const url = target.trim() ? resolve(/^(["'])(.*?)(?:\1|$)/s.exec(target)?.[2] ?? target, address) : address.url;
  const isFollowed = element && url && canOpen(url, address) && Number(seconds) <= MAX_REFRESH_SECONDS;
  return isFollowed ? { element, url, delay: Number(seconds) * 1000 } : undefined;
}
