// What each call runs: a CCXML session, and a VoiceXML field under a long prompt.
import { writeFileSync } from 'node:fs';
import { clipped, sines, wav } from '../../test/support/audio.js';

const CCXML = `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
  <var name="call"/>
  <eventprocessor>
    <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
    <transition event="connection.connected"><dialogstart src="'field.vxml'"/></transition>
    <transition event="dialog.exit connection.disconnected error.*"><exit/></transition>
  </eventprocessor>
</ccxml>`;

/** The right key earns a pause, and then the prompt again. Any other ends the call. */
const VXML = `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">
  <form>
    <field name="key" type="digits?length=1">
      <prompt><audio src="prompt.wav"/></prompt>
      <filled>
        <if cond="key != '5'"><exit/></if>
        <prompt bargein="false"><break time="1s"/></prompt>
        <clear/>
      </filled>
    </field>
  </form>
</vxml>`;

/** Gives the path of the CCXML document. A faint hum under the speech lets a caller tell the prompt from silence. */
export function writeApplication(folder, speech) {
  const hum = sines([200], speech.length / 8, { dbm0: -40 });
  writeFileSync(`${folder}/prompt.wav`, wav(clipped(Array.from(hum, (sample, index) => sample + speech[index]))));
  writeFileSync(`${folder}/field.vxml`, VXML);
  writeFileSync(`${folder}/load.ccxml`, CCXML);
  return `${folder}/load.ccxml`;
}
