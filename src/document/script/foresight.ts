// Until a context has run a script, its variables are only what the waiting edits make them. So a dialog
// that is cut short before its first script never needs the sandbox.
import type { Edit, Question } from './edits.js';

/** What the sandbox would answer after these, its first edits. Nothing if they are more than plain to follow. */
export function foresee(edits: readonly Edit[], [kind, place]: Question): { readonly answer?: string } | undefined {
  const [depth, name] = place;
  if (name === undefined || place.length > 2) return undefined;
  let [open, frozen] = [false, false];
  let value: unknown;
  for (const edit of edits) {
    if (edit[0] === 'seed') continue;
    if (edit[0] === 'open') {
      if (edit[1] <= depth) [open, frozen, value] = [edit[1] === depth, false, undefined];
      continue;
    }
    const [at, target] = edit[1];
    // These can reach a variable by another name.
    if (edit[0] === 'share' || edit[1].length > 2 || (target !== undefined && isAboutContent(edit))) return undefined;
    if (at !== depth) continue;
    if (target === undefined) {
      if (edit[0] === 'freeze') frozen = true;
      else if (edit[0] !== 'merge' || Object.hasOwn(edit[2] as object, name)) return undefined;
    } else if (target === name && !frozen && edit[0] !== 'declare') {
      if (edit[0] !== 'set') return undefined;
      value = edit[2];
    }
  }
  if (!open) return undefined;
  const json: string | undefined = JSON.stringify(value);
  return { answer: kind === 'read' ? json : typeof (json && JSON.parse(json)) };
}

function isAboutContent([kind]: Edit): boolean {
  return kind === 'merge' || kind === 'freeze';
}
