// The W3C's implementation report tests for VoiceXML 2.0 and 2.1, as far as the corpus has them.
import t from 'tap';
import { NEEDS_CORPUS } from '../support/processes.js';
import { spoken } from '../support/speech-rig.js';
import { entryPoints, w3cRig } from '../support/w3c-vxml.js';

/** The index takes these for entry points, but other tests lead to them by an absolute URL. */
const CONTINUATIONS = ['1003a2', '528a2'];

/** Each with its reason, and with what happens. */
const EXCEPTIONS = {
  371: ['its audio file is not in the corpus', { sounded: false }],
  397: ['its application root is not in the corpus', { verdict: /appRootDoc\.vxml: the server answered 404/ }],
  assert185: ['the document that it submits to is not in the corpus', { verdict: /error\.badfetch\.http\.404/ }],
  9: ['its two scripts are not in the corpus', { verdict: /error\.badfetch\.http\.404/ }],
  432: ['its host edited it to load itself again for ever', { verdict: /1000 steps without waiting/ }],
};

/** These state their verdict in a comment: what a listener must hear. */
const IN_ORDER = /alpha.*bravo.*charlie.*delta/;
const BY_EAR = {
  1162: { said: ['pass'] },
  216: { said: [IN_ORDER] },
  218: { said: [IN_ORDER] },
  219: { said: [IN_ORDER] },
  369: { said: ['pass'], sounded: true },
};

async function sayWhenAsked({ caller, clock, said, recognizer }, words) {
  await clock.until(() => said.some((text) => text.toLowerCase().includes(words)));
  recognizer.hears = words;
  caller.say(spoken('red'));
}

/** What the comments of these ask of the caller and of the far end. */
const PARTS = {
  523: (call) => sayWhenAsked(call, 'london'),
  525: (call) => sayWhenAsked(call, 'new york'),
  async 290({ caller, callee, clock, recognizer }) {
    await callee.answer();
    await clock.advance(1000);
    recognizer.hears = 'chicago';
    caller.say(spoken('red'));
  },
  295: ({ callee }) => callee.respond(180),
  296: ({ callee }) => callee.answer(),
  300: ({ caller, callee }) => callee.answer().then(() => caller.hangUp()),
  301: ({ callee }) => callee.respond(486),
  302: ({ callee }) => callee.respond(503, { headers: { Reason: 'Q.850;cause=42' } }),
};

t.test('VoiceXML', NEEDS_CORPUS, async (t) => {
  const run = await w3cRig(t);
  const tests = entryPoints()
    .map((path) => [path, path.split('/').at(-1)])
    .filter(([, name]) => !CONTINUATIONS.includes(name));
  for (const [path, name] of tests) {
    const [reason, outcome] = EXCEPTIONS[name] ?? [];
    const expected = outcome ?? (BY_EAR[name] ? { verdict: /^$/, ...BY_EAR[name] } : { verdict: /^pass$/ });
    t.match(await run(path, PARTS[name]), expected, reason ? `${path} is an exception: ${reason}` : `${path} passes`);
  }
  t.comment(`${tests.length - Object.keys(EXCEPTIONS).length} of ${tests.length} pass`);
});
