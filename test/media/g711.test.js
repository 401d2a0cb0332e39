import { readFileSync } from 'node:fs';
import t from 'tap';
import { decode, encode } from '../../dist/media/wasm-core.js';
import { CORPUS, NEEDS_CORPUS } from '../support/processes.js';

const words = (name) => new Int16Array(Uint8Array.from(readFileSync(`${CORPUS}/g711-itu/${name}`)).buffer);

for (const law of ['u', 'a']) {
  t.test(`${law}-law is bit-exact with the ITU vectors`, NEEDS_CORPUS, async (t) => {
    const codes = Uint8Array.from(words(`sweep-r.${law}`));
    t.equal(Buffer.compare(encode(words('sweep.src'), law === 'a'), codes), 0);
    t.equal(
      Buffer.compare(
        Buffer.from(decode(codes, law === 'a').buffer),
        Buffer.from(words(`sweep-r.${law}-${law}`).buffer),
      ),
      0,
    );
  });
}
