import type { Tag, Target } from '../srgs/model.js';

interface Common {
  /** Counts from 0. Among alternatives, an earlier one has a smaller number. */
  readonly id: number;
  readonly children: Node[];
  /** Whether any input matches it. One that leads only to VOID or to endless recursion has none. */
  viable: boolean;
}

export interface RuleUse {
  readonly target: Target;
  /** What the referring rule's tags call it. */
  readonly name?: string;
  /** The reference as it was written. */
  readonly uri: string;
}

export type Shape =
  | { readonly kind: 'token'; readonly text: string; readonly words: readonly string[] }
  | { readonly kind: 'tag'; readonly tag: Tag }
  | { readonly kind: 'garbage' | 'sequence' }
  | { readonly kind: 'choice'; readonly weights?: readonly (number | undefined)[] }
  | { readonly kind: 'repeat'; readonly min: number; readonly max: number; readonly probability?: number }
  | ({ readonly kind: 'reference' } & RuleUse);

/** A linked expansion. A reference's one child is its rule's body, which all references to that rule share. */
export type Node = Common & Shape;
