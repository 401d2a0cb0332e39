// `npm run bench:sip`: our parser against sip.js's, and on input that is made to be slow.
import { LoggerFactory, Parser } from 'sip.js/lib/core/index.js';
import { readFrame } from '../dist/sip/message/frame.js';
import { parseMessage } from '../dist/sip/message/parser.js';
import { SyntaxFault } from '../dist/sip/message/syntax.js';
import { screenRequest } from '../dist/sip/screening.js';
import { sdp, writeMessage } from '../test/support/sip-peer.js';
import { MACHINE, median, printTable, verdict } from './table.js';

const ROUNDS = 15;
const TARGET = 20;
const HOSTILE_BYTES = 60_000;

const invite = (changes, uri = 'sip:+12025550100@192.0.2.10:5060;user=phone') =>
  writeMessage(
    `INVITE ${uri} SIP/2.0`,
    {
      Via: [
        'SIP/2.0/UDP 192.0.2.20:5060;branch=z9hG4bK4b43c2ff8.1',
        'SIP/2.0/UDP 192.0.2.30:5060;rport=5060;branch=z9hG4bKPj7d8f',
      ],
      'Record-Route': '<sip:192.0.2.20;lr>',
      From: '"Front desk" <sip:+12025550199@pbx.example.net>;tag=9fxced76sl',
      To: '<sip:+12025550100@192.0.2.10;user=phone>',
      'Call-ID': '3848276298220188511@pbx.example.net',
      CSeq: '102 INVITE',
      Contact: '<sip:pbx@192.0.2.30:5060>',
      'Max-Forwards': 69,
      Allow: 'INVITE, ACK, CANCEL, OPTIONS, BYE, REFER, NOTIFY, INFO, UPDATE, PRACK',
      Supported: '100rel, timer, replaces',
      'Session-Expires': 1800,
      'P-Asserted-Identity': '<sip:+12025550199@pbx.example.net>',
      'User-Agent': 'A PBX',
      ...changes,
    },
    sdp({ formats: '0 8 101' }),
  );

/** Microseconds a call, over about 50 ms. */
function time(work) {
  const start = performance.now();
  let count = 0;
  while (performance.now() - start < 50) for (const end = count + 10; count < end; count++) work();
  return ((performance.now() - start) * 1000) / count;
}

/** Both start from the bytes of a datagram. */
function compare() {
  const bytes = Buffer.from(invite());
  const logger = new LoggerFactory().getLogger('parser');
  const contenders = [() => Parser.parseMessage(bytes.toString(), logger), () => parseMessage(readFrame(bytes))];
  if (contenders.some((parse) => parse().fromTag !== '9fxced76sl')) throw new Error('a parser did not read the INVITE');
  const rounds = Array.from({ length: ROUNDS }, () => contenders.map(time));
  const [theirs, ours] = contenders.map((_, index) => median(rounds.map((round) => round[index])));
  console.log(`Microseconds to parse an INVITE of ${bytes.length} bytes: the median of ${ROUNDS} rounds.\n`);
  const ratio = theirs / ours;
  printTable(
    ['sip.js', 'Tipring', 'Ratio', 'Target', 'Result'],
    [[theirs.toFixed(0), ours.toFixed(1), `${ratio.toFixed(0)}×`, `${TARGET}×`, verdict(ratio >= TARGET)]],
  );
}

/** A pattern that backtracks would take seconds on one of these. */
function findSlowest() {
  const fillers = [' ', '@', ';', ',', '<', '"', '\\', '?', '=', '%', ':', '; ', '\r\n '].map(
    (unit) => `${unit.repeat(HOSTILE_BYTES / unit.length)}\u2028x`,
  );
  const starts = {
    Via: 'SIP/2.0/UDP',
    From: 'sip:a',
    Contact: '<sip:a',
    'Record-Route': '<sip:a',
    Require: 'a',
    CSeq: '1',
    'Content-Type': 'a',
  };
  const texts = fillers.flatMap((filler) => [
    invite({}, `sip:a${filler}`),
    ...Object.entries(starts).map(([name, start]) => invite({ [name]: start + filler })),
  ]);
  const times = texts.map((text) => {
    const start = performance.now();
    try {
      screenRequest(parseMessage(readFrame(Buffer.from(text))));
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
    }
    return performance.now() - start;
  });
  console.log(
    `The slowest of ${texts.length} hostile messages of ${HOSTILE_BYTES / 1000} kB took ${Math.max(...times).toFixed(0)} ms.`,
  );
}

console.log(`On ${MACHINE}.\n`);
compare();
findSlowest();
