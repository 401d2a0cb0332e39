import t from 'tap';
import { join, keyTones, silence } from '../support/audio.js';
import { baresip, NEEDS_BARESIP } from '../support/baresip.js';
import { demoPromptsIn } from '../support/demo.js';
import { serve } from '../support/processes.js';

const KEYS = '12468#';
const QUIET = silence(60_000);

t.jobs = 2;

t.test('baresip presses keys as RFC 4733 events, and hears them read back', { ...NEEDS_BARESIP }, async (t) => {
  const gateway = await serve(t, ['--log-level=debug']);
  const phone = await baresip(t, t.testdir(), { speech: QUIET });
  phone.command(`dial ${gateway.uri}`);
  await phone.printed(/incoming rtp for 'audio' established/);
  // Audio flows before the dialog starts, and until then nothing listens for keys.
  await gateway.printed(/dialog\.started/);
  for (const [index, key] of [...KEYS].entries()) {
    phone.command(`sndcode ${key}`);
    await gateway.printed(new RegExp(`(a key came by rfc4733[^]*){${index + 1}}`));
  }
  await phone.printed(/terminated/);
  t.same(await demoPromptsIn(await phone.heard()), ['readBack', 'goodbye']);
});

t.test('baresip plays keys as tones in A-law, and hears them read back', { ...NEEDS_BARESIP }, async (t) => {
  const gateway = await serve(t);
  const account = '<sip:caller@127.0.0.1>;regint=0;audio_codecs=PCMA';
  const phone = await baresip(t, t.testdir(), { speech: join(silence(1500), keyTones(KEYS), QUIET), account });
  phone.command(`dial ${gateway.uri}`);
  await phone.printed(/terminated/);
  t.match(phone.stdout, /Set audio decoder: PCMA/);
  t.same(await demoPromptsIn(await phone.heard()), ['readBack', 'goodbye']);
});
