// A gateway with short applications that play tones, for tests whose subject is the signalling.
import { writeFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { join, levelAt, silence, sines, wav } from './audio.js';
import { serve } from './processes.js';
import { RtpPeer } from './rtp-peer.js';
import { sipp, steps } from './sipp.js';

const TONES = { hello: 400, 1: 550, 2: 700, 3: 850 };
const TONE_LENGTH = 400;
const FRAME = 160;

const vxml = (form) => `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml"><form>${form}</form></vxml>`;

const APPLICATIONS = {
  'hello.vxml': vxml('<block><audio src="hello.wav"/></block>'),
  'keys.vxml': vxml(`
    <property name="timeout" value="60s"/>
    <property name="interdigittimeout" value="60s"/>
    <field name="keys" type="digits?length=2">
      <prompt><audio src="hello.wav"/></prompt>
      <filled><audio expr="keys[0] + '.wav'"/><audio expr="keys[1] + '.wav'"/></filled>
    </field>`),
  'dial.ccxml': `
    <ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
      <var name="placed"/>
      <eventprocessor>
        <transition event="connection.alerting">
          <createcall dest="'5551234'" connectionid="placed"/>
          <reject reason="'busy'"/>
        </transition>
        <transition event="connection.connected"><dialogstart src="'hello.vxml'"/></transition>
        <transition event="connection.failed" cond="event$.connectionid == placed">
          <log expr="'not placed: ' + event$.info.description"/>
          <exit/>
        </transition>
        <transition event="dialog.exit"><exit/></transition>
      </eventprocessor>
    </ccxml>`,
};

/**
 * `tipring serve` with this configuration, from `folder`. Any number plays the tone `hello` and hangs up.
 * The number `keys` plays that tone, takes two keys from 1 to 3, and plays the tone of each.
 */
export async function toneGateway(t, folder, configuration = {}, args = []) {
  for (const [name, text] of Object.entries(APPLICATIONS)) writeFileSync(`${folder}/${name}`, text);
  for (const [name, hertz] of Object.entries(TONES)) {
    writeFileSync(`${folder}/${name}.wav`, wav(join(silence(200), sines([hertz], TONE_LENGTH), silence(200))));
  }
  const routes = { application: 'hello.vxml', routes: { keys: 'keys.vxml', 900: 'dial.ccxml' } };
  writeFileSync(`${folder}/tipring.yaml`, stringify({ ...routes, ...configuration }));
  const gateway = await serve(t, ['--config', `${folder}/tipring.yaml`, ...args]);
  return Object.assign(gateway, {
    /** Makes a CCXML document call 5551234 and play `hello` there. */
    async placeCall() {
      const trigger = await sipp(t, folder, { ...gateway.address, user: '900' }, [steps.refusedCall(486)]);
      if ((await trigger.exited) !== 0)
        throw new Error(`the document did not run:\n${trigger.stderr}${gateway.stderr}`);
    },
    /** The first log entry whose message matches. */
    async logged(message) {
      const [line] = await gateway.printed(new RegExp(`^.*"msg":"${message.source}.*\n`, 'm'));
      return JSON.parse(line);
    },
    portFor: (protocol) => Number(new RegExp(`${protocol} \\S+:(\\d+)`).exec(gateway.stdout)[1]),
  });
}

/** The names of the tones that the audio has most of, in the order that they start. */
export function tonesIn(samples) {
  const frames = Array.from({ length: Math.floor(samples.length / FRAME) }, (_, index) => {
    const frame = samples.subarray(index * FRAME, (index + 1) * FRAME);
    return Object.keys(TONES).find((name) => Math.abs(levelAt(frame, TONES[name]) + 10) < 1);
  });
  const lengthOf = (name) => (frames.filter((other) => other === name).length * FRAME) / 8;
  return [...new Set(frames)].filter((name) => name && lengthOf(name) > TONE_LENGTH / 2);
}

/** An RTP port that listens in SIPp's place. */
export async function openEar(t) {
  const ear = await RtpPeer.open(systemNetwork, systemClock);
  t.teardown(() => ear.close());
  return ear;
}

/** SIPp, waiting for one call that the caller ends. It may not listen yet, which a caller over UDP gets over. */
export async function sippCallee(t, folder) {
  const ear = await openEar(t);
  const callee = await sipp(t, folder, {}, [steps.answer(ear.address.port), steps.awaitBye()]);
  return Object.assign(callee, { ear });
}
