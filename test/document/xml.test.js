import t from 'tap';
import { createResource } from '../../dist/document/resource.js';
import { parseXml } from '../../dist/document/xml.js';

const parse = (bytes, type) =>
  parseXml(createResource(new URL('http://user:pw@app.test/a.xml?pin=1'), Buffer.from(bytes), type));
const SOURCE = '<a>\n  <b\n    c="é">café €</b>\n</a>';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const legacy = (text) => Buffer.from(text.replace('€', '\x80'), 'latin1');
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>${SOURCE}`;

const FORMS = {
  'UTF-8': [SOURCE],
  'UTF-8 with a mark': [`\ufeff${SOURCE}`],
  'UTF-16 with a mark': [utf16(`\ufeff${declared('UTF-8')}`)],
  'UTF-16, big-endian': [utf16(`\ufeff${SOURCE}`).swap16()],
  'UTF-16 without a mark': [utf16(SOURCE)],
  'UTF-8 that still declares UTF-16': [declared('UTF-16')],
  'a declared code page': [legacy(declared('Windows-1252'))],
  'a code page that the server names': [legacy(SOURCE), 'text/xml; charset=ISO-8859-1'],
  'Windows line ends': [SOURCE.replaceAll('\n', '\r\n')],
  'old Mac line ends': [SOURCE.replaceAll('\n', '\r')],
  'space before the declaration': [`  ${declared('utf-8')}`],
  'a DOCTYPE': [`<!DOCTYPE a SYSTEM "http://app.test/a.dtd">${SOURCE}`],
  'a prefix on every element': [SOURCE.replace(/<(\/?)/g, '<$1v:')],
};

for (const [form, source] of Object.entries(FORMS)) {
  t.test(`${form} gives the same tree and positions`, async (t) => {
    const [b] = parse(...source).elements;
    t.same([b.name, b.attributes.c, b.text, b.position.line, b.position.column], ['b', 'é', 'café €', 2, 3]);
  });
}

t.test('a fault names its place and cause, and no secret of the URL', async (t) => {
  const cases = [
    [legacy(SOURCE), ':3:8: this is not valid UTF-8; save it as UTF-8, or declare its encoding'],
    [declared('EBCDIC'), ':1:1: the encoding "EBCDIC" is not supported; save it as UTF-8'],
    ['<!DOCTYPE a [<!ENTITY x SYSTEM "file:///etc/hostname">]>\n<a>&x;</a>', ':2:6: undefined entity'],
    ['<!DOCTYPE a [<!ENTITY x "y"><!ENTITY z "&x;&x;">]>\n<a>&z;</a>', ':2:6: undefined entity'],
    ['<a>\n<b>\n<c/>', ':3:4: unclosed tag: b'],
    ['<a>'.repeat(200), ':1:301: elements nest more than 100 deep'],
    [`<a>${' '.repeat(3_000_000)}</a>`, ': it is larger than 2 MB'],
  ];
  for (const [source, problem] of cases) {
    const message = await Promise.resolve(source)
      .then(parse)
      .catch((error) => error.message);
    t.equal(message, `http://app.test/a.xml${problem}`);
  }
});
