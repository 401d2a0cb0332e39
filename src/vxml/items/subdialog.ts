// `<subdialog>`, `<param>` and `<return>` (§2.3.4, §5.3.10, §6.4).
import type { Element } from '../../document/element.js';
import type { Scope } from '../../document/script/scope.js';
import { type Context, type Jump, literalOr } from '../context.js';
import { at, ThrownEvent } from '../events.js';
import { runFilled } from '../filled.js';
import type { FormItems } from '../form-items.js';
import { fetchDocument, formNamed } from '../navigation.js';
import { submissionOf } from '../submission.js';

const MAX_DEPTH = 50;

export async function callSubdialog(item: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  const { session, scope, document, root } = context;
  const depth = (context.call?.depth ?? 0) + 1;
  if (depth > MAX_DEPTH)
    throw new ThrownEvent('error.noresource', item.position, `subdialogs nest more than ${MAX_DEPTH} deep`);
  const src = literalOr(item, 'src', 'srcexpr', scope) ?? '';
  const start =
    src.startsWith('#') && !item.attributes.namelist
      ? ({ to: 'document', document, root, form: formNamed(document, src) } as const)
      : await fetchDocument(item, src, context, { submission: submissionOf(item, context) });
  const holder = scope.child();
  const ending = await session.runSubdialog(start, { holder, depth, parameters: readParameters(item, holder, scope) });
  if (ending.to === 'exit') return ending;
  if (ending.event) throw ending.event;
  items.fillFrom(item, holder, 'result');
  return runFilled([item], items, context);
}

/** Puts their values in `holder.parameters`, and gives their names. */
export function readParameters(item: Element, holder: Scope, scope: Scope): Set<string> {
  holder.set('parameters', {});
  const read = (param: Element): string => {
    const { expr, value } = param.attributes;
    const name = param.required('name');
    holder.capture(['parameters', name], scope, expr ?? JSON.stringify(value ?? ''));
    return name;
  };
  return new Set(item.children('param').map((param) => at(param, () => read(param))));
}
