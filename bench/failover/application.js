// The application under test: it asks for a digit again and again, and ends each prompt with a cue that says what it heard.
import { writeFileSync } from 'node:fs';
import { fromG711, toG711, wav } from '../../test/support/audio.js';

/** Those that pocketsphinx tells apart, so that any miss is the failover's. */
export const DIGITS = ['one', 'two', 'three', 'four', 'seven', 'nine'];
const CUES = [...DIGITS, 'start', 'missed'];

/** A cue is a steady level, which no speech has. */
const levelOf = (cue) => fromG711(toG711([400]).map((code) => code - CUES.indexOf(cue)))[0];
const cues = new Map(CUES.map((cue) => [levelOf(cue), cue]));

export const cueIn = (samples) => (samples.every((sample) => sample === samples[0]) ? cues.get(samples[0]) : undefined);

export function writeApplication(folder) {
  for (const cue of CUES) writeFileSync(`${folder}/${cue}.wav`, wav(new Int16Array(480).fill(levelOf(cue))));
  const items = DIGITS.map((word) => `<item>${word}</item>`).join('');
  writeFileSync(
    `${folder}/app.vxml`,
    `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">
      <var name="heard" expr="'start'"/>
      <form id="ask">
        <field name="digit">
          <grammar root="digit"><rule id="digit"><one-of>${items}</one-of></rule></grammar>
          <prompt>Thank you very much. Now please say a number.<audio expr="heard + '.wav'"/></prompt>
          <filled><assign name="heard" expr="digit"/><goto next="#ask"/></filled>
          <catch event="nomatch noinput error"><assign name="heard" expr="'missed'"/><goto next="#ask"/></catch>
        </field>
      </form>
    </vxml>`,
  );
  return `${folder}/app.vxml`;
}
