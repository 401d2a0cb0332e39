import { callFiles, vxml } from './simulated-call.js';

export const log = (expression) => `<log expr="${expression}"/>`;
export const json = (expression) => log(`JSON.stringify(${expression})`);
export const LOG_EVENT = `<catch>${log('_event')}<exit/></catch>`;
export const abnf = (rule, attributes = '') =>
  `<grammar type="application/srgs" ${attributes}><![CDATA[#ABNF 1.0; language en; tag-format <semantics/1.0>; root $main; $main = ${rule};]]></grammar>`;

/**
 * Calls a document, answers each question with the next input, and waits for the end.
 * An input is keys, words, a list of readings, or nothing for silence.
 */
export async function converse(t, content, inputs = [], { files, attributes, ...options } = {}) {
  const call = await callFiles(t, { 'app.vxml': vxml(content, attributes), ...files }, options);
  for (const input of inputs) {
    await call.clock.advance(input === undefined ? 5100 : 1500);
    if (/^[\d*#]+$/.test(input)) call.press(input);
    else if (input !== undefined) await call.say(...[input].flat());
  }
  await call.ended();
  return call;
}
