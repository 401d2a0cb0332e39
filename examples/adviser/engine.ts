// Decides what to do next. It knows nothing of phones, and changes nothing.
import type { Adaptation, Conditions, Product, Rules } from './rules.js';

const MOST_COMPROMISES = 3;

/** The answer "no preference", which meets any condition. No answer in a rules file can be empty. */
export const ANY = '';

/** What is known of the caller. */
export interface Visit {
  department: string;
  readonly answers: Map<string, string>;
  readonly declined: Set<Product>;
}

/** A product, with what one of its rules still lacks. */
export interface Candidate {
  readonly product: Product;
  readonly unmet: readonly [question: string, wanted: string[]][];
}

export type Step =
  | { readonly kind: 'ask'; readonly question: string }
  | { readonly kind: 'recommend'; readonly product: Product }
  | { readonly kind: 'compromise'; readonly offers: readonly Candidate[] }
  | { readonly kind: 'agent' };

export function nextStep(rules: Rules, visit: Visit): Step {
  const strategy = adaptationFor(rules, visit)?.strategy ?? 'thorough';
  if (strategy === 'agent') return { kind: 'agent' };

  const candidates = (rules.departments[visit.department] ?? [])
    .filter((product) => !visit.declined.has(product))
    .flatMap((product) => product.rules.map((rule) => ({ product, unmet: unmetOf(rule, visit) })));
  const proved = candidates.find(({ unmet }) => unmet.length === 0);
  if (proved) return { kind: 'recommend', product: proved.product };

  // A rule is live until an answer goes against it. To be quick, follow the one that is nearest to proof.
  const live = candidates.filter(({ unmet }) => unmet.every(([question]) => !visit.answers.has(question)));
  const question = (strategy === 'quick' ? nearestFirst(live) : live)[0]?.unmet[0]?.[0];
  if (question !== undefined) return { kind: 'ask', question };

  const offers = nearestFirst(candidates)
    .filter(({ unmet }) => unmet.every(([question]) => !rules.questions[question]?.firm))
    .filter(({ product }, index, all) => index === all.findIndex((other) => other.product === product));
  return { kind: 'compromise', offers: offers.slice(0, MOST_COMPROMISES) };
}

export function adaptationFor({ adapt }: Rules, visit: Visit): Adaptation | undefined {
  const skips = [...visit.answers.values()].filter((answer) => answer === ANY).length;
  // Having no preference says nothing about who the caller is, so here it meets no condition.
  const said = ([question, wanted]: [string, string[]]): boolean => wanted.includes(visit.answers.get(question) ?? ANY);
  return adapt.findLast(
    ({ when, skipped, declined }) =>
      skips >= skipped && visit.declined.size >= declined && Object.entries(when).every(said),
  );
}

function unmetOf(rule: Conditions, { answers }: Visit): Candidate['unmet'] {
  return Object.entries(rule).filter(([question, wanted]) => {
    const answer = answers.get(question);
    return answer === undefined || (answer !== ANY && !wanted.includes(answer));
  });
}

function nearestFirst(candidates: readonly Candidate[]): Candidate[] {
  return candidates.toSorted((one, other) => one.unmet.length - other.unmet.length);
}
