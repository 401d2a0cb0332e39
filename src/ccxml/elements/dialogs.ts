// Elements that steer dialogs.

import { Connection } from '../../call/connection.js';
import { defaultTypeOf } from '../../call/dialog-types.js';
import type { Direction, Party } from '../../call/links.js';
import { isRecord } from '../../document/script/scope.js';
import { extend } from '../../runtime/extend.js';
import type { Context } from '../context.js';
import { type DialogRun, idOf } from '../dialog-run.js';
import { semanticError } from '../events.js';
import type { Attributes, Handler } from './attributes.js';

/** With the dialog as the first party. */
const DIRECTIONS = { both: 'both', dialogreceive: 'first hears', dialogtransmit: 'second hears' } as const;
const KINDS = ['connection', 'conference'] as const;

function directionOf(attributes: Attributes): Direction {
  return DIRECTIONS[attributes.choice('mediadirection', ['both', 'dialogtransmit', 'dialogreceive'])];
}

function partyOf(kind: Party['kind'], id: string, { session }: Context): Party {
  const party = session.objects.find(id);
  if (party?.kind !== kind) throw semanticError(`this session has no ${kind} "${id}"`);
  return party;
}

function namedPartner(attributes: Attributes, context: Context): Party | undefined {
  const kind = KINDS.find((one) => attributes.element.attributes[`${one}id`] !== undefined);
  return kind && partyOf(kind, attributes.required(`${kind}id`), context);
}

function eventPartner(context: Context): Party {
  const event = context.letter?.event;
  const kind = KINDS.find((one) => typeof event?.[`${one}id`] === 'string');
  if (!kind) throw semanticError('<dialogstart> needs a connectionid or a conferenceid, since this event has neither');
  return partyOf(kind, String(event?.[`${kind}id`]), context);
}

function prepare(attributes: Attributes, context: Context, partner: Party | undefined): DialogRun {
  const { session, program } = context;
  const [parameters, hints] = [program.dialog?.parameters ?? attributes.values('parameters'), attributes.data('hints')];
  const source = {
    src: attributes.required('src'),
    base: program.document.base,
    request: attributes.submission(partner instanceof Connection ? partner : undefined),
    options: { ...parameters, ...(isRecord(hints) && hints) },
  };
  const request = {
    type: attributes.text('type') ?? program.dialog?.type ?? defaultTypeOf(source.src, source.base),
    source,
    parameters,
    partner,
    direction: directionOf(attributes),
  };
  // If its id has nowhere to go, no dialog is made.
  attributes.store('dialogid', undefined);
  const run = session.dialogs.prepare(
    extend(request, { fetched: program.dialog?.prepared }),
    attributes.element.name === 'dialogprepare',
  );
  attributes.store('dialogid', run.conversation.id);
  return run;
}

function whyNotStartable({ started, partner }: DialogRun, named: Party | undefined): string | undefined {
  if (started) return 'it has been started already';
  return named && partner && named !== partner ? 'it was prepared for another connection or conference' : undefined;
}

export const DIALOG_ELEMENTS: Record<string, Handler> = {
  dialogprepare: (attributes, context) => void prepare(attributes, context, namedPartner(attributes, context)),

  dialogstart(attributes, context) {
    const { session } = context;
    const { prepareddialogid, mediadirection } = attributes.element.attributes;
    const named = namedPartner(attributes, context);
    if (prepareddialogid === undefined) {
      const partner = named ?? eventPartner(context);
      session.dialogs.start(prepare(attributes, context, partner), partner);
      return;
    }
    const dialogid = attributes.required('prepareddialogid');
    const run = session.dialogs.get(dialogid);
    const reason = run ? whyNotStartable(run, named) : 'it has ended';
    if (!run || reason) {
      const dialog = session.objects.get(dialogid);
      const event = { name: 'error.dialog.notstarted', dialogid, ...idOf(named ?? run?.partner), reason };
      session.post(event, { source: dialog, objects: { dialog } });
      return;
    }
    attributes.store('dialogid', dialogid);
    session.dialogs.start(
      run,
      named ?? run.partner ?? eventPartner(context),
      mediadirection ? directionOf(attributes) : undefined,
    );
  },

  dialogterminate: (attributes, { session }) =>
    session.dialogs.get(attributes.required('dialogid'))?.terminate(attributes.flag('immediate', false)),
};
