// A gateway whose applications join callers together, for measuring what they hear.
import { writeFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { sines, wav } from './audio.js';
import { serve } from './processes.js';

const ccxml = (transitions) => `
  <ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
    <var name="first"/>
    <var name="room"/>
    <eventprocessor>
      <transition event="connection.alerting"><accept/></transition>
      <transition event="conference.joined"><log expr="'joined'"/></transition>
      ${transitions}
    </eventprocessor>
  </ccxml>`;

const APPLICATIONS = {
  prompt: ccxml(`
    <transition event="connection.connected">
      <dialogstart type="'audio/wav'" src="'prompt.wav'" hints="({ repeat: true })"/>
    </transition>`),
  bridge: ccxml(`
    <transition event="connection.connected" cond="first">
      <join id1="first" id2="event$.connectionid"/>
      <assign name="first" expr="undefined"/>
    </transition>
    <transition event="connection.connected"><assign name="first" expr="event$.connectionid"/></transition>`),
  conference: ccxml(`
    <transition event="connection.connected">
      <createconference conferenceid="room" confname="'room'"/>
      <join id1="event$.connectionid" id2="room" entertone="false" exittone="false"/>
    </transition>`),
};

/**
 * `tipring serve` from `folder`. The number `prompt` plays a tone without end, `bridge` joins each second caller
 * to the one before, and `conference` joins all.
 */
export async function mixingGateway(t, folder, engine) {
  for (const [name, text] of Object.entries(APPLICATIONS)) writeFileSync(`${folder}/${name}.ccxml`, text);
  writeFileSync(`${folder}/prompt.wav`, wav(sines([440], 30_000)));
  const routes = {
    prompt: 'prompt.ccxml',
    bridge: { uri: 'bridge.ccxml', session: 'shared' },
    conference: 'conference.ccxml',
  };
  writeFileSync(`${folder}/tipring.yaml`, stringify({ routes }));
  const gateway = await serve(t, ['--config', `${folder}/tipring.yaml`, '--engine', engine]);
  return Object.assign(gateway, { uriOf: (number) => `sip:${number}@127.0.0.1:${gateway.address.port}` });
}
