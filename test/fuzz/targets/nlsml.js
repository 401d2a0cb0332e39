// Recognition results, and with them the XML reader that all documents share.
import assert from 'node:assert/strict';
import { readNlsml } from '../../../dist/speech/mrcp/channel/nlsml.js';
import { nlsml as write } from '../../support/mrcp-peer.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { assertBounded } from '../oracle.js';

const nested = '<input mode="dtmf" confidence="80"><input><nomatch/></input><input>1 2</input></input>';
const SAMPLES = [
  write('yes'),
  write('two', { instance: '{"a":[1,{"b":null}]}', confidence: '55' }),
  write('list', { instance: '<x:a length="2"><item index="1">y</item><item index="0"><b>1</b><b>2</b></item></x:a>' }),
  write('yes please', { instance: '<SWI_literal>yes</SWI_literal><SWI_meaning><![CDATA[a & b]]></SWI_meaning>' }),
  `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE result [<!ENTITY a "b&#233;"><!ENTITY c "&a;&a;">]>\n${write('&c;&#x41;&eacute;')}`,
  `<n:result xmlns:n="urn:n" grammar="session:g">\n<!-- c --><n:interpretation>${nested}</n:interpretation>\n<interpretation><input><noinput/></input></interpretation></n:result>`,
];

function feed(input, index) {
  const result = readNlsml(input.toString(), 1 + (index % 2));
  assertBounded(result, input);
  for (const { confidence } of result?.hypotheses ?? []) assert.ok(confidence >= 0 && confidence <= 1);
}

export const nlsml = {
  name: 'nlsml',
  count: 500,
  generate: mutantsOf(SAMPLES, mutateText, 128 * 1024),
  open: () => ({ feed }),
};
