// What would go wrong with a web page on the phone. A browser forgives any markup, so most of it is warnings.
import type { Findings } from '../document/findings.js';
import type { Resource } from '../document/resource.js';
import { grammarReference } from '../html/grammars.js';
import { References } from './references.js';
import type { Sources } from './sources.js';

export async function checkPage(resource: Resource, sources: Sources, findings: Findings): Promise<void> {
  const page = await sources.pages.of(resource);
  const references = new References(page, sources, findings);
  for (const warning of page.warnings) findings.warn(warning, warning.problem);
  for (const element of page.root.descendants()) {
    const { voicefile } = element.attributes;
    if (voicefile) await references.audio(element, voicefile);
  }
  for (const step of page.steps) {
    const grammar = step.kind === 'entry' ? grammarReference(step.element) : undefined;
    if (grammar) await references.follow(step.element, grammar, (request) => sources.grammars.load(request));
    for (const { element, url } of step.kind === 'links' ? step.items : []) {
      // A site's other pages are many, and only its server knows what a path from its root or to a folder means.
      const { href = '' } = element.attributes;
      if (url.protocol === 'file:' && /^[^/?#][^?#]*\.x?html?(#|$)/i.test(href))
        await references.follow(element, href, (request) => sources.fetch(request), { optional: true });
    }
  }
}
