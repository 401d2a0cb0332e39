// ABNF grammars, from a file's bytes or from text, as far as a first match.
import { DocumentError } from '../../../dist/document/position.js';
import { site, abnf as write } from '../../grammar/support.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { assertBounded, refusingWith, unlessA } from '../oracle.js';

const SAMPLES = [
  write('public $main = /2/ yes | /.5/ "no thanks"!fr | $other<0-3 /0.5/> [please];\n$other = $NULL | $GARBAGE a<2->;'),
  write('$main = (1 | 2 | "*")<1-4> [#] | $<builtin:dtmf/digits?length=2>; // keys', 'mode dtmf;'),
  write(
    '/* tags */ $main = yes {out = "y";} | $b {!{ out = {n: rules.b}; }!};\nprivate $b = no $main | $VOID;',
    'language en; tag-format <semantics/1.0>; {var a = 1;};',
  ),
  write(
    '$main = café $<other#main>~<application/srgs>;',
    'language fr; base <http://app.test/>; lexicon <l.pls>~<a/b>; meta "a" is \'b\'; http-equiv "Expires" is "0";',
  ).replace('1.0', '1.0 UTF-8'),
  '$a = yes {y} | (no [way]) {n};',
  'yes | no',
];

async function feed(input, index) {
  // Files come from memory, whatever URL the grammar names.
  const { grammars, load } = site({ grammar: input, other: write('public $main = yes;') });
  const loading = index % 2 ? load('grammar') : grammars.fromText(input.toString());
  const grammar = await loading.catch((error) => unlessA(DocumentError, error));
  assertBounded([grammar?.remote, refusingWith(DocumentError, () => grammar?.match('yes'))], input);
}

export const abnf = {
  name: 'abnf',
  count: 250,
  generate: mutantsOf(SAMPLES, mutateText, 64 * 1024),
  open: () => ({ feed }),
};
