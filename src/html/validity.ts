// HTML's constraint validation, with reasons that can be spoken.
import { type Context, createContext, Script } from 'node:vm';
import type { Control } from './controls.js';
import { has } from './markup.js';
import { FORMATS, numberIn, stepBaseOf, stepOf } from './values.js';
import { labelAmong } from './wording.js';

export const REQUIRED = 'An answer is required.';
const MAX_MATCH_MILLISECONDS = 100;

/** Our own code. Only in a script can a pattern that runs away be stopped. */
const MATCH = new Script('pattern.test(value)');
let matchContext: Context | undefined;

/** Nothing for a pattern that is not valid, which browsers ignore. */
export function compilePattern(pattern: string): RegExp | undefined {
  try {
    return new RegExp(`^(?:${new RegExp(pattern, 'v').source})$`, 'v');
  } catch {
    return undefined;
  }
}

/** Why a field cannot have this text, if it cannot. Lengths count only for what was `typed`. */
export function problemWith(control: Control, value: string, typed: boolean): string | undefined {
  const { element, type } = control;
  if (value === '') return has(element, 'required') ? REQUIRED : undefined;
  if (FORMATS[type]) return rangeProblem(control, value);
  const [least = 0, most = -1] = [numberIn(element, 'minlength'), numberIn(element, 'maxlength')];
  if (typed && value.length < least) return `That is too short. It needs at least ${least} characters.`;
  if (typed && most >= 0 && value.length > most) return `That is too long. It can have at most ${most} characters.`;
  const { pattern, title } = element.attributes;
  if (type === 'textarea' || pattern === undefined || matches(pattern, value)) return undefined;
  return `That is not in the right format. ${labelAmong(title)}`.trim();
}

/** A value that is not of its type is refused even in a form that is not validated. */
export function typeProblem({ type }: Control, value: string): string | undefined {
  const format = FORMATS[type];
  return format && value !== '' && Number.isNaN(format.rank(value)) ? `That is not a ${format.noun}.` : undefined;
}

function rangeProblem({ element, type }: Control, value: string): string | undefined {
  const rankOf = (text: string): number => FORMATS[type]?.rank(text) ?? Number.NaN;
  const isSlider = type === 'range';
  const { min = isSlider ? '0' : '', max = isSlider ? '100' : '' } = element.attributes;
  const isNumber = isSlider || type === 'number';
  const [isLow, isHigh] = [rankOf(value) < rankOf(min), rankOf(value) > rankOf(max)];
  if (type === 'time' && rankOf(min) > rankOf(max))
    return isLow && isHigh ? `It must be from ${min} to ${max}.` : undefined;
  if (isLow) return `It must be ${min} or ${isNumber ? 'more' : 'later'}.`;
  if (isHigh) return `It must be ${max} or ${isNumber ? 'less' : 'earlier'}.`;
  const [step, base] = [isNumber ? stepOf(element) : undefined, stepBaseOf(element)];
  const steps = step ? (rankOf(value) - base) / step : 0;
  if (Math.abs(steps - Math.round(steps)) < 1e-7) return undefined;
  return step === 1 && Number.isInteger(base)
    ? 'It must be a whole number.'
    : `It must go in steps of ${step} from ${base}.`;
}

function matches(source: string, value: string): boolean {
  const pattern = compilePattern(source);
  if (!pattern) return true;
  matchContext ??= createContext();
  try {
    return MATCH.runInContext(Object.assign(matchContext, { pattern, value }), { timeout: MAX_MATCH_MILLISECONDS });
  } catch {
    // As in Chromium, a match that is given up is no match.
    return false;
  } finally {
    matchContext.value = undefined;
  }
}
