import { createResource, FetchError } from '../../dist/document/resource.js';
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { parseXml } from '../../dist/document/xml.js';
import { Grammars } from '../../dist/grammar/grammars.js';

export const BASE = new URL('http://app.test/');
export const sandbox = new Sandbox();

/** Grammars over a site held in memory. A file is its content, or its content and its type. */
export function site(files = {}) {
  const requests = [];
  const fetcher = {
    async fetch(request) {
      requests.push(request);
      const url = new URL(request.url.href.split('#')[0]);
      const [content, type] = [files[url.pathname.slice(1)]].flat();
      if (content === undefined) throw new FetchError(url, 'the server answered 404', 404);
      return createResource(url, Buffer.from(content), type);
    },
  };
  const grammars = new Grammars(fetcher, sandbox);
  const load = (name, hints, request) => grammars.load({ url: new URL(name, BASE), ...request }, hints);
  return { grammars, requests, load };
}

export const abnf = (rules, header = 'language en-US;') => `#ABNF 1.0;\n${header} root $main;\n${rules}`;
export const xml = (rules, attributes = 'xml:lang="en-US"') =>
  `<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" root="main" ${attributes}>\n${rules}</grammar>`;

export const compile = (text) => site({ g: text }).load('g');
export const element = (text) => parseXml(createResource(new URL('page.vxml', BASE), Buffer.from(text)));
export const inline = (text) => site().grammars.inline(element(text), { base: BASE });

/** The interpretation, or `NO_MATCH`. */
export const meaning = (grammar, input) => (grammar.match(input).complete ? grammar.interpret(input) : NO_MATCH);
export const NO_MATCH = Symbol('no match');

export const problem = (promise) =>
  promise.then(
    () => 'no error',
    (error) => error.message.replaceAll(BASE.href, ''),
  );

export function graphAccepts({ start, final, arcs }, words) {
  const step = (states, word) => arcs.filter((arc) => states.has(arc.from) && arc.word === word).map(({ to }) => to);
  const closure = (seeds) => {
    const states = new Set(seeds);
    for (let size = -1; size < states.size; ) {
      size = states.size;
      for (const state of step(states, undefined)) states.add(state);
    }
    return states;
  };
  return words.reduce((states, word) => closure(step(states, word)), closure([start])).has(final);
}
