// How a document chooses among the recordings of a prompt library.
import type { RecordingChoice } from '../call/prompt.js';
import type { Element } from '../document/element.js';

const SETTINGS = ['categories', 'tags'] as const;

/** From the properties `tipring.promptcategories` and `tipring.prompttags`. */
export function choiceByProperties(valueFor: (name: string) => string | undefined): RecordingChoice | undefined {
  return overridden(undefined, (setting) => valueFor(`tipring.prompt${setting}`));
}

/** The attributes `tipring:categories` and `tipring:tags` override what holds around their element. */
export function choiceWithin({ attributes }: Element, outer?: RecordingChoice): RecordingChoice | undefined {
  return overridden(outer, (setting) => attributes[`tipring:${setting}`]);
}

function overridden(
  outer: RecordingChoice | undefined,
  valueFor: (setting: string) => string | undefined,
): RecordingChoice | undefined {
  const [categories, tags] = SETTINGS.map((setting) =>
    valueFor(setting)
      ?.toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean),
  );
  if (!categories && !tags) return outer;
  return { categories: categories ?? outer?.categories, tags: tags ?? outer?.tags };
}
