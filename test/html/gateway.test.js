// Pages on a real server, through a whole gateway.
import t from 'tap';
import { ccxml } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { timelineOf } from '../support/timelines.js';
import { webServer } from '../support/web-server.js';

const html =
  (body, status = 200, headers = {}) =>
  (response) =>
    response.writeHead(status, { 'content-type': 'text/html', ...headers }).end(body);
const PIN = 'PIN. Enter it on the keypad, then press pound. To skip, just press pound.';
const SIGN_IN =
  '<p>Welcome\n<form action=/in>\n<label>PIN <input type=password name=pin></label><input type=hidden name=k value=v><button>Go</button></form>';

t.test('a caller interrupts a page and signs in, and the password is in no log or timeline', async (t) => {
  const { origin, requests } = await webServer(t, { '/': html(SIGN_IN), '/in': html('<p>Your PIN is 918273') });
  const rig = await gatewayRig(t, { 'tipring.yaml': `application: ${origin}/` });
  const phone = await rig.caller();
  await phone.untilHeard('Welcome—');
  phone.media.press('918273#');
  await phone.untilHungUpOn();
  t.same(phone.heard, ['Welcome—', 'Your PIN is 918273']);
  t.same(
    requests.map(({ url }) => url),
    ['/', '/in?pin=918273&k=v'],
  );
  const timeline = JSON.stringify(timelineOf(rig, '1000'));
  t.notMatch(timeline + JSON.stringify(rig.entries), '918273');
  t.match(timeline, /"password pin"[^}]*\/:3/);
  await rig.assertNothingLeft();
});

t.test('a form that comes back under 422 is asked again, and a stack trace is not read', async (t) => {
  const answers = [
    html(`<p>Wrong${SIGN_IN}`, 422),
    html('<p>TypeError', 500),
    (response) => response.writeHead(204).end(),
  ];
  const { origin } = await webServer(t, { '/': html(SIGN_IN), '/in': (response) => answers.shift()(response) });
  const rig = await gatewayRig(t, { 'tipring.yaml': `application: ${origin}/` });
  const phone = await rig.caller();
  for (const keys of ['1#', '2#', '1']) {
    await rig.clock.advance(2500);
    phone.media.press(keys);
  }
  await phone.untilHungUpOn();
  t.same(phone.heard, [
    ...['Welcome', PIN, 'Wrong', 'Welcome', PIN],
    ...['Sorry, there was a problem sending the form.', 'For Go, press 1.', 'The form has been sent. Goodbye.'],
  ]);
});

t.test('CCXML gets the fields without the password, also after a hang-up', async (t) => {
  const rig = await gatewayRig(t, {
    'app.ccxml': ccxml(`<eventprocessor><transition event="connection.alerting"><accept/></transition>
      <transition event="connection.connected"><dialogstart type="'text/html'" src="'form.txt'"/></transition>
      <transition event="dialog.exit"><log expr="JSON.stringify([event$.values.result, event$.values.fields])"/><exit/></transition>
      </eventprocessor>`),
    'form.txt': '<form method=dialog><input name=a><input name=a><input type=password name=p><button name=b value=ok>',
  });
  const [first, second] = [await rig.caller(), await rig.caller()];
  await rig.clock.until(() => first.heard.length > 0 && second.heard.length > 0);
  second.media.press('4#');
  first.media.press('1#2#999#');
  await first.untilHungUpOn();
  await second.hangUp();
  await rig.assertNothingLeft();
  t.same(rig.written().map(JSON.parse), [
    ['end', { a: ['1', '2'], b: 'ok' }],
    ['hangup', { a: ['4', ''] }],
  ]);
});
