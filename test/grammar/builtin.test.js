import fc from 'fast-check';
import t from 'tap';
import { builtinGrammar } from '../../dist/grammar/builtin.js';
import { graphAccepts, meaning, NO_MATCH } from './support.js';

const KEYS = {
  boolean: { 1: true, 2: false, 3: NO_MATCH },
  'boolean?y=#;n=*9': { '#': true, '*9': false, 1: NO_MATCH },
  'digits?minlength=2;maxlength=3': { 1: NO_MATCH, '007': '007', 1234: NO_MATCH },
  number: { '007': '7', '12*50': '12.50', '*5': '0.5', '1*2*': NO_MATCH },
  currency: { 12: '12.00', '012*5': '12.50', '1*234': NO_MATCH },
  phone: { '8005550100*12': '8005550100x12', '*1': NO_MATCH },
  date: { 20240229: '20240229', 20240230: NO_MATCH, 20241301: NO_MATCH, 20240431: NO_MATCH },
  time: { 930: '0930?', 1230: '1230?', '0005': '0005h', 2359: '2359h', 2400: NO_MATCH, 1260: NO_MATCH },
};

const SPEECH = {
  boolean: { 'Yes, please.': true, nope: false, maybe: NO_MATCH },
  'digits?length=3': { 'four oh seven': '407', 407: '407', 'four oh': NO_MATCH },
  number: {
    'minus two thousand and five point oh one': '-2005.01',
    'a hundred': '100',
    'twelve hundred': '1200',
    'oh one two': '12',
    'twenty-one': '21',
    '1,200.5': '1200.5',
    'hundred two': NO_MATCH,
  },
  currency: {
    'five dollars and six cents': 'USD5.06',
    'a euro fifty': 'EUR1.50',
    'ninety nine cents': '0.99',
    twenty: '20.00',
    '$12.5': 'USD12.50',
  },
  phone: { 'eight hundred 555-0100 extension one two': '8005550100x12' },
  date: {
    'July 4th, 1976': '19760704',
    'the twenty first of may': '????0521',
    'may twenty first twenty oh five': '20050521',
    'march two thousand and one': '200103??',
    'june nineteen ninety nine': '199906??',
    'may twenty twenty': '202005??',
    'may thirty second': NO_MATCH,
  },
  time: {
    '3:05 p.m.': '0305p',
    "seven o'clock": '0700?',
    'quarter to one in the afternoon': '1245p',
    'ten to twelve in the morning': '1150a',
    'half past two at night': '0230a',
    'oh nine hundred hours': '0900h',
    '21:15': '2115h',
    noon: '1200p',
    midnight: '1200a',
  },
};

for (const [mode, types] of Object.entries({ dtmf: KEYS, voice: SPEECH })) {
  t.test(`each type gives its standard result for ${mode}`, async (t) => {
    for (const [type, cases] of Object.entries(types))
      for (const [input, expected] of Object.entries(cases))
        t.equal(await meaning(builtinGrammar(type, mode), input), expected, `${type}: ${input}`);
  });
}

t.test('a typed number means itself', (t) => {
  const number = builtinGrammar('number', 'voice');
  const property = fc.asyncProperty(fc.integer(), async (value) => (await number.interpret(`${value}`)) === `${value}`);
  return t.resolves(fc.assert(property, { seed: 4463 }));
});

t.test('entries of a fixed length end by themselves', async (t) => {
  t.same(builtinGrammar('digits?length=2').match('12'), { complete: true, extensible: false });
  t.same(builtinGrammar('date').match('20242'), { complete: false, extensible: false });
});

t.test('bad parameters are errors, and an unknown type is no grammar', async (t) => {
  t.throws(() => builtinGrammar('digits?length=x'), /length must be a whole number/);
  t.throws(() => builtinGrammar('digits?length=2;minlength=3'), /no number of digits fits/);
  t.throws(() => builtinGrammar('boolean?y=2'), /must be different keys/);
  t.throws(() => builtinGrammar('boolean?n=no'), /n must be keys/);
  for (const type of ['zipcode', 'constructor']) t.equal(builtinGrammar(type), undefined);
});

t.test('a server gets the URI, or a word graph', async (t) => {
  t.same(builtinGrammar('digits?length=4', 'voice').remote, { uri: 'builtin:grammar/digits?length=4' });
  const spoken = { digits: 'one two', number: 'two hundred', currency: 'a dollar', date: 'may first', time: 'two p m' };
  for (const [type, phrase] of Object.entries(spoken)) {
    const graph = builtinGrammar(type, 'voice').graph();
    t.same([graphAccepts(graph, phrase.split(' ')), graphAccepts(graph, [])], [true, false], type);
  }
});
