// Elements that make conferences and bridges.
import type { PromptPart } from '../../call/prompt.js';
import type { Context } from '../context.js';
import type { Attributes, Handler } from './attributes.js';

const TONES = { entertone: 880, exittone: 440 };

/** `true`, `false` or the URL of a sound. */
function toneOf(
  name: keyof typeof TONES,
  attributes: Attributes,
  { program, session }: Context,
): PromptPart | undefined {
  const choice = attributes.text(name) ?? 'true';
  if (choice === 'false') return undefined;
  const beep = { kind: 'tone', hertz: [TONES[name]], dbm0: -20, milliseconds: 160 } as const;
  if (choice === 'true') return beep;
  const request = { url: attributes.url(name, choice), referrer: program.document.url, cookies: session.cookies };
  return { kind: 'audio', request, fallback: [beep] };
}

export const BRIDGE_ELEMENTS: Record<string, Handler> = {
  createconference(attributes, { session }) {
    const reserved = attributes.count('reservedtalkers') + attributes.count('reservedlisteners');
    attributes.store('conferenceid', session.bridges.createConference(attributes.text('confname'), reserved));
  },

  destroyconference: (attributes, { session }) =>
    session.bridges.destroyConference(attributes.required('conferenceid')),

  join(attributes, context) {
    const { objects, bridges } = context.session;
    const [first, second] = [objects.get(attributes.required('id1')), objects.get(attributes.required('id2'))];
    // The Recommendation lets a platform ignore these three, but their values are still checked.
    for (const name of ['autoinputgain', 'autooutputgain', 'toneclamp']) attributes.flag(name, true);
    const joined = bridges.join(first, second, {
      direction: attributes.choice('duplex', ['full', 'half']) === 'full' ? 'both' : 'first hears',
      clampsKeys: attributes.flag('dtmfclamp', true),
      enterTone: toneOf('entertone', attributes, context),
      exitTone: toneOf('exittone', attributes, context),
    });
    if (joined) bridges.announce('conference.joined', first, second);
  },

  unjoin(attributes, { session: { objects, bridges } }) {
    bridges.unjoin(objects.get(attributes.required('id1')), objects.get(attributes.required('id2')));
  },
};
