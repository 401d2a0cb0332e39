// SIP headers, as applications read and set them.
import t from 'tap';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';

const onAlerting = (content, rest = '') =>
  `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><eventprocessor><transition event="connection.alerting">${content}</transition>${rest}</eventprocessor></ccxml>`;
const LOGGERS = {
  'app.ccxml': onAlerting('<log expr="JSON.stringify(event$.connection)"/><accept/>'),
  'app.vxml': vxml('<form><block><log expr="JSON.stringify(session.connection)"/></block></form>'),
};

async function seenBy(t, name, headers) {
  const rig = await gatewayRig(t, { [name]: LOGGERS[name] });
  await (await rig.phone()).dial('1', headers);
  return JSON.parse(await rig.clock.until(() => rig.written()[0]));
}

for (const name of Object.keys(LOGGERS)) {
  t.test(`${name} reads the caller's headers, but not its password's digest`, async (t) => {
    const seen = await seenBy(t, name, {
      'P-Asserted-Identity': ['<sip:+441@a.test>', '<tel:+441>'],
      'X-Account': '"a"; </log>',
      'User-to-User': '48c3a96c6c6f;encoding=hex',
      Diversion: ['<sip:2@a.test>;reason="no-answer";privacy=full', '<sip:1@a.test>;reason=unconditional'],
      'Proxy-Authorization': 'Digest response="x"',
    });
    const { headers } = seen.protocol.sip;
    t.same(
      [headers['p-asserted-identity'], headers['x-account'], headers['proxy-authorization']],
      ['<sip:+441@a.test>, <tel:+441>', '"a"; </log>', undefined],
    );
    t.equal(seen.aai, 'Héllo');
    t.same(seen.redirect, [
      { uri: 'sip:1@a.test', reason: 'unconditional', pi: false },
      { uri: 'sip:2@a.test', reason: 'no-answer', pi: true },
    ]);
  });
}

t.test('History-Info gives the redirections too', async (t) => {
  const history =
    '<sip:1@a.test?Reason=SIP%3Bcause%3D486>;index=1, <sip:2@a.test>;index=1.1, <sip:3@a.test;cause=408>;index=1.1.1';
  t.has((await seenBy(t, 'app.ccxml', { 'History-Info': history })).redirect, [
    { uri: 'sip:1@a.test', reason: 'user-busy' },
    { uri: 'sip:2@a.test', reason: 'no-answer' },
  ]);
});

t.test('a cause in History-Info that is no number is unknown', async (t) => {
  const history = '<sip:1@a.test>;index=1, <sip:2@a.test;cause=constructor>;index=1.1';
  t.has((await seenBy(t, 'app.ccxml', { 'History-Info': history })).redirect, [{ reason: 'unknown' }]);
});

t.test('an application sets headers on what it sends, and a line break makes no new one', async (t) => {
  const hints = `hints="({ headers: { 'P-Asserted-Identity': 'tel:+441', Diversion: ['a', 'b'], 'X-Note': 'x\\r\\nEvil: 1\\n\\ny', Reason: 'Q.850;cause=31' }, 'x-ibm': { value: 7 } })"`;
  const rig = await gatewayRig(t, {
    'app.ccxml': onAlerting(
      `<accept ${hints}/><createcall dest="'sip:1@127.0.0.2'" callerid="'a\\r\\nEvil: 2'" aai="'Hi'" ${hints}/>`,
      `<transition event="connection.connected"><disconnect ${hints}/></transition>`,
    ),
  });
  const [callee, caller] = [await rig.phone({ ip: '127.0.0.2', port: 5060 }), await rig.phone()];
  const messages = [await caller.dial(), await callee.answer(), await caller.untilHungUpOn()];
  for (const { all } of messages) {
    t.same(['P-Asserted-Identity', 'Diversion', 'X-Note', 'X-IBM', 'Reason', 'Evil'].map(all), [
      ['tel:+441'],
      ['a', 'b'],
      ['x Evil: 1 y'],
      ['7'],
      ['Q.850;cause=31'],
      [],
    ]);
  }
  t.equal(messages[1].header('User-to-User'), '4869;encoding=hex');
});

for (const [name, problem] of Object.entries({
  'A: b\\r\\nC': /cannot be the name of a header/,
  v: /set by the gateway alone/,
  'Content-Length': /alone/,
})) {
  t.test(`the header name ${name} is an error`, async (t) => {
    const rig = await gatewayRig(t, { 'app.ccxml': onAlerting(`<accept hints="({ headers: { '${name}': 1 } })"/>`) });
    t.equal((await (await rig.phone()).dial()).status, 500);
    t.match(rig.problems()[0], problem);
  });
}
