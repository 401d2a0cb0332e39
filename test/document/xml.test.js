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
  'a code page that the server calls UTF-8': [legacy(declared('Windows-1252')), 'text/xml; charset=UTF-8'],
  'UTF-8 that the server calls Latin-1': [declared('UTF-8'), 'text/html; charset=ISO-8859-1'],
  "HTML's entities": [SOURCE.replaceAll('é', '&eacute;').replace('€', '&euro;')],
  'entities of its own': [
    `<!DOCTYPE a [<!ENTITY e "&#xe9;"><!ENTITY c 'caf&e;'>]>${SOURCE.replace('café', '&c;').replace('é', '&e;')}`,
  ],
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
    ['\n  routes:\n  1000: <a/>\n', ':2:3: this is not XML, since it does not start with "<"'],
    [declared('EBCDIC'), ':1:1: the encoding "EBCDIC" is not supported; save it as UTF-8'],
    [
      '<!DOCTYPE a [<!ENTITY x SYSTEM "file:///etc/hostname">]>\n<a>&x;</a>',
      ':2:4: &x; is an external entity, and those are never read',
    ],
    ['<!DOCTYPE a [<!ENTITY x "&x;">]>\n<a>&x;</a>', ':2:4: entities nest more than 8 deep'],
    ['<!DOCTYPE a [<!ENTITY x "<b/>">]>\n<a>&x;</a>', ':2:4: &x; holds markup, and an entity may hold only text'],
    [
      `<!DOCTYPE a [<!ENTITY x "${'y'.repeat(2000)}"><!ENTITY z "${'&x;'.repeat(2000)}">]>\n<a>&z;</a>`,
      ':2:4: entities expand to more than 1 MB',
    ],
    ['<!DOCTYPE a [<!-- <!ENTITY x "y"> -->]>\n<a>&x;</a>', ':2:4: the entity &x; is not defined'],
    ['<a>&constructor;</a>', ':1:4: the entity &constructor; is not defined'],
    ['<a><!-- & -->\n<b c="?x=1&y=2"/>\n&amp;</a>', ':2:11: write &amp; in place of a bare &'],
    ['<a b="1 < 2"/>', ':1:9: disallowed character (write &lt; for "less than")'],
    ['<a>if (x < 2)</a>', ':1:11: disallowed character in tag name (write &lt; for "less than")'],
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
