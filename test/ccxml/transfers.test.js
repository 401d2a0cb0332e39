// A dialog's <transfer>, under the built-in call control and under a user's document.
import t from 'tap';
import { ccxmlRig } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';

const AGENT = 'sip:agent@127.0.0.2';
const HOTWORD = '<grammar src="builtin:dtmf/digits?length=2"/>';
const dialog = (attributes, content = '', dest = AGENT) =>
  vxml(`<catch><log expr="_event"/><exit/></catch><form><transfer name="call" dest="${dest}" ${attributes}>Wait${content}
    <filled><log expr="call"/><log expr="JSON.stringify(call$)"/>Back</filled></transfer></form>`);
const hex = (text) => `${Buffer.from(text).toString('hex')};encoding=hex`;

async function parties(rig) {
  const agent = await rig.phone({ ip: '127.0.0.2', port: 5060 });
  const outcome = () => rig.clock.until(() => rig.written()[0]);
  return { rig, agent, outcome, caller: await rig.caller() };
}
const bare = async (t, ...details) => parties(await gatewayRig(t, { 'app.vxml': dialog(...details) }));
const controlled = async (t, handlers, ...details) => {
  const start = `<if cond="event$.connectionid == calls[0]"><dialogstart src="'d.vxml'" dialogid="d"/></if>`;
  const files = { 'd.vxml': dialog(...details) };
  return parties(await ccxmlRig(t, { 'connection.connected': start, ...handlers }, { files }));
};

/** Accepts a REFER, reports this outcome, and gives it. */
async function follow(phone, status) {
  const refer = await phone.call.take('REFER', 202);
  const headers = { Event: 'refer', 'Content-Type': 'message/sipfrag' };
  await phone.call.ask('NOTIFY', { body: `SIP/2.0 ${status} Words\r\n`, headers });
  return refer;
}

for (const status of [200, 486]) {
  t.test(`a blind transfer that ends in ${status} is over for its dialog, and for the call`, async (t) => {
    const { rig, caller, outcome } = await bare(t, 'aai="id=7"');
    t.equal(await outcome(), 'connection.disconnect.transfer');
    await rig.clock.advance(100);
    t.same([caller.heard, caller.hungUpOn], [['Wait'], undefined], 'the call waits for the outcome');
    const refer = await follow(caller, status);
    t.same(['Refer-To', 'User-to-User'].map(refer.header), [`<${AGENT}>`, hex('id=7')]);
    await caller.untilHungUpOn();
    t.same(rig.problems(), status === 200 ? [] : ['the transfer failed with 486']);
    await rig.assertNothingLeft();
  });
}

t.test('a consultation calls the target, and hands the caller over once it answers', async (t) => {
  const { rig, caller, agent, outcome } = await bare(t, 'type="consultation" aai="id=7"');
  const invite = await agent.answer();
  t.equal(invite.header('User-to-User'), hex('id=7'));
  t.match((await follow(caller, 200)).header('Refer-To'), `Replaces=${encodeURIComponent(invite.header('Call-ID'))}`);
  t.equal(await outcome(), 'connection.disconnect.transfer');
  await caller.untilHungUpOn();
  await rig.assertNothingLeft();
});

t.test('a caller who accepts the REFER and hangs up without a report counts as transferred', async (t) => {
  const { caller, agent, outcome } = await bare(t, 'type="consultation"');
  await agent.answer();
  await caller.call.take('REFER', 202);
  await caller.hangUp();
  t.equal(await outcome(), 'connection.disconnect.transfer');
});

t.test('a consultation whose caller cannot be handed over returns, and frees the target', async (t) => {
  const { caller, agent, outcome } = await bare(t, 'type="consultation"');
  await agent.answer();
  await caller.call.take('REFER', 501);
  t.equal(await outcome(), 'unknown');
  await agent.untilHungUpOn();
  await caller.untilHeard('Back');
});

t.test("a consultation with a target that we may not call is left to the caller's side", async (t) => {
  const { caller, outcome } = await bare(t, 'type="consultation"', '', 'tel:200');
  t.equal((await follow(caller, 486)).header('Refer-To'), '<sip:200@127.0.0.1>');
  t.equal(await outcome(), 'busy');
});

for (const type of ['consultation', 'bridge']) {
  for (const [status, result] of [
    [486, 'busy'],
    [480, 'noanswer'],
    [488, 'unknown'],
    [404, 'error.connection.baddestination'],
    [403, 'error.connection.noauthorization'],
    [502, 'error.connection.noroute'],
  ]) {
    t.test(`a ${type} that gets ${status} gives ${result}`, async (t) => {
      const { rig, caller, agent, outcome } = await bare(t, `type="${type}"`);
      await agent.respond(status);
      t.equal(await outcome(), result);
      await caller.untilHungUpOn();
      t.same(caller.heard, result.startsWith('error') ? ['Wait'] : ['Wait', 'Back']);
      await rig.assertNothingLeft();
    });
  }

  t.test(`a ${type} to a malformed destination is an error`, async (t) => {
    const { outcome } = await bare(t, `type="${type}"`, '', 'sip:');
    t.equal(await outcome(), 'error.connection.baddestination');
  });

  t.test(`a ${type} rings for connecttimeout`, async (t) => {
    const { rig, agent, outcome } = await bare(t, `type="${type}" connecttimeout="2s"`);
    await agent.respond(180);
    const begun = rig.clock.now();
    t.equal(await outcome(), 'noanswer');
    t.equal(Math.round((rig.clock.now() - begun) / 100), 20);
    await agent.sip.request('CANCEL');
  });

  t.test(`a ${type} that rings is cancelled by the caller's keys`, async (t) => {
    const { rig, caller, agent, outcome } = await bare(t, `type="${type}"`, HOTWORD);
    await agent.respond(180);
    await rig.clock.advance(500);
    caller.media.press('99');
    t.equal(await outcome(), 'near_end_disconnect');
    await agent.sip.request('CANCEL');
    await caller.untilHeard('Back');
  });

  t.test(`a ${type} that rings is cancelled by a hang-up`, async (t) => {
    const { rig, caller, agent, outcome } = await bare(t, `type="${type}"`);
    const invite = await agent.respond(180);
    await caller.hangUp();
    t.equal(await outcome(), 'connection.disconnect.hangup');
    agent.sip.respond(await agent.sip.request('CANCEL'), 200);
    agent.sip.respond(invite, 487);
    await rig.assertNothingLeft();
  });
}

t.test('a bridge carries audio both ways, and the dialog goes on when the far end hangs up', async (t) => {
  const { rig, caller, agent, outcome } = await bare(t, 'bridge="true" aai="id=7"');
  t.equal((await agent.answer()).header('User-to-User'), hex('id=7'));
  t.same(await rig.whoHearsWhom(caller, agent), [[1], [0]]);
  await agent.hangUp();
  t.equal(await outcome(), 'far_end_disconnect');
  await caller.untilHeard('Back');
  t.equal(JSON.parse(rig.written()[1]).duration.toFixed(1), '0.8');
  await rig.assertNothingLeft();
});

t.test('a bridge ends maxtime after the answer', async (t) => {
  const { rig, agent, outcome } = await bare(t, 'type="bridge" maxtime="3s"');
  await rig.clock.advance(900);
  await agent.answer();
  const begun = rig.clock.now();
  t.equal(await outcome(), 'maxtime_disconnect');
  t.equal(Math.round((rig.clock.now() - begun) / 100), 30);
  await agent.untilHungUpOn();
});

t.test('a bridge ends at keys that match its grammar, and at no others', async (t) => {
  const { rig, caller, agent, outcome } = await bare(t, 'type="bridge"', HOTWORD);
  await agent.answer();
  caller.media.press('*');
  await rig.clock.advance(4000);
  t.notOk(agent.hungUpOn);
  caller.media.press('42');
  t.equal(await outcome(), 'near_end_disconnect');
  await agent.untilHungUpOn();
  await caller.untilHeard('Back');
  t.has(JSON.parse(rig.written()[1]), { utterance: '42', inputmode: 'dtmf' });
});

t.test('a bridge whose far end stops sending gives network_disconnect', async (t) => {
  const yaml = 'application: app.vxml\ntrunks: {a: {allow: 127.0.0.1}, b: {allow: 127.0.0.2, mediaTimeout: 2s}}';
  const { agent, outcome } = await parties(
    await gatewayRig(t, { 'app.vxml': dialog('type="bridge"'), 'tipring.yaml': yaml }),
  );
  await agent.answer();
  t.equal(await outcome(), 'network_disconnect');
});

t.test("the caller's hang-up ends a bridge", async (t) => {
  const { rig, caller, agent, outcome } = await bare(t, 'type="bridge"');
  await agent.answer();
  await caller.hangUp();
  t.equal(await outcome(), 'connection.disconnect.hangup');
  await agent.untilHungUpOn();
  await rig.assertNothingLeft();
});

t.test('a <transfer> with both bridge and type is refused', async (t) => {
  const rig = await gatewayRig(t, { 'app.vxml': dialog('type="blind" bridge="true"') });
  t.equal((await (await rig.phone()).dial()).status, 500);
  t.match(rig.problems()[0], /app\.vxml:2:.*bridge.*type/);
});

const tellDialog = (name, namelist = '') =>
  `<send target="d" targettype="'dialog'" name="'${name}'" ${namelist && `namelist="${namelist}"`}/>`;
const tellConnection = (name, attributes = 'namelist="target"') =>
  `<var name="target" expr="'${AGENT}'"/><send target="calls[0]" targettype="'connection'" name="'${name}'" ${attributes}/>`;

t.test('a document is told of a transfer and of its cancelling, and says how it ended', async (t) => {
  const handlers = {
    'dialog.terminatetransfer': `<var name="results" expr="'near_end_disconnect'"/>${tellDialog('dialog.transfer.complete', 'results')}`,
  };
  const attributes = 'type="bridge" aai="x" maxtime="60s" connecttimeout="1500ms"';
  const { rig, caller, outcome } = await controlled(t, handlers, attributes, HOTWORD);
  const { dialogid, connectionid } = await rig.event('dialog.started');
  const about = { dialogid, connectionid, dialog: { dialogid } };
  const request = { type: 'bridge', uri: AGENT, URI: AGENT, aai: 'x', maxtime: '60s', connecttimeout: '1.5s' };
  t.has(await rig.event('dialog.transfer'), { ...about, ...request });
  caller.media.press('11');
  t.match(await rig.event('dialog.terminatetransfer'), { ...about, reason: String });
  t.equal(await outcome(), 'near_end_disconnect');
});

for (const name of ['connection.disconnect.transfer', 'connection.disconnect.hangup']) {
  t.test(`a document can throw ${name} in a dialog that transfers`, async (t) => {
    const { outcome } = await controlled(t, { 'dialog.transfer': tellDialog(name) }, '');
    t.equal(await outcome(), name);
  });
}

t.test('a dialog whose transfer the document makes with <redirect> sees a transfer', async (t) => {
  const { caller, outcome } = await controlled(t, { 'dialog.transfer': '<redirect dest="event$.uri"/>' }, '');
  await follow(caller, 200);
  t.equal(await outcome(), 'connection.disconnect.transfer');
});

for (const vendor of ['bvr', 'ibmwvr']) {
  t.test(`${vendor}.transfer sends a REFER, with headers hinted in IBM's way`, async (t) => {
    const hints = `<var name="outbound" expr="new Object()"/><var name="outbound['x-checksum']" expr="({ value: '123' })"/>`;
    const handlers = {
      'dialog.transfer': hints + tellConnection(`${vendor}.transfer`, 'namelist="target" hints="outbound"'),
    };
    const { rig, caller, outcome } = await controlled(t, handlers, '');
    t.equal((await follow(caller, 200)).header('x-checksum'), '123');
    t.equal(await outcome(), 'connection.disconnect.transfer');
    t.equal((await rig.event('connection.disconnected')).reason, 'transferred');
    await rig.assertNothingLeft();
  });

  t.test(`${vendor}.consult fills the transfer with why it failed, and tells the document`, async (t) => {
    const variables = `<script>var purpose = 'transfer', wait_for_answer = true, aai = event$.aai</script>`;
    const send = tellConnection(`${vendor}.consult`, 'namelist="purpose wait_for_answer target aai"');
    const { rig, agent, outcome } = await controlled(
      t,
      { 'dialog.transfer': variables + send },
      'bridge="true" aai="a=b"',
    );
    t.equal((await agent.respond(486)).header('User-to-User'), hex('a=b'));
    t.equal(await outcome(), 'busy');
    t.has(await rig.event('connection.transfer.failed'), { reason: 'busy', info: { status: 486 } });
  });

  for (const [status, result] of [
    [200, 'far_end_disconnect'],
    [486, 'unknown'],
  ]) {
    t.test(`${vendor}.bridge.result gives ${result}, and the dialog has its caller back`, async (t) => {
      const report = (value) =>
        `<var name="successful" expr="${value}"/>${tellDialog(`${vendor}.bridge.result`, 'successful')}`;
      const handlers = {
        'dialog.transfer': '<createcall dest="event$.uri" joinid="calls[0]"/>',
        'connection.disconnected': report("'true'"),
        'connection.failed': report('false'),
      };
      const { caller, agent, outcome } = await controlled(t, handlers, 'type="bridge"');
      await (status === 200 ? agent.answer().then(() => agent.hangUp()) : agent.respond(status));
      t.equal(await outcome(), result);
      await caller.untilHeard('Back');
    });
  }
}

t.test('a consultation that need not wait for an answer is a plain REFER', async (t) => {
  const send = `<var name="wait_for_answer" expr="false"/>${tellConnection('ibmwvr.consult', 'namelist="target wait_for_answer"')}`;
  const { caller, outcome } = await controlled(t, { 'dialog.transfer': send }, 'type="consultation"');
  t.equal((await follow(caller, 480)).header('Refer-To'), `<${AGENT}>`);
  t.equal(await outcome(), 'noanswer');
});

t.test('a message may go to the dialog in place of its connection, and the other way round', async (t) => {
  const handlers = {
    'dialog.transfer': `<var name="target" expr="event$.URI"/>${tellDialog('bvr.consult', 'target')}`,
    go: `<var name="successful" expr="true"/>${tellConnection('bvr.bridge.result', 'namelist="successful"')}`,
  };
  const { rig, agent, outcome } = await controlled(t, handlers, 'type="consultation"');
  await agent.respond(180);
  await rig.send('go');
  t.equal(await outcome(), 'far_end_disconnect');
});

t.test('a message that cannot be followed raises error.send.failed', async (t) => {
  const cases = [
    [tellDialog('dialog.transfer.complete'), /not waiting for a transfer/],
    [tellDialog('constructor'), /a dialog does not take "constructor"/],
    [tellConnection('bvr.dance'), /a connection does not take "bvr.dance"/],
    [tellConnection('bvr.transfer', ''), /needs a "target"/],
    [
      `<var name="timeout" expr="'soon'"/>${tellConnection('bvr.consult', 'namelist="target timeout"')}`,
      /"timeout" is not a time/,
    ],
    [tellConnection('bvr.consult').repeat(2), /being transferred/],
  ];
  const handlers = Object.fromEntries(cases.map(([content], index) => [`go${index}`, content]));
  const { rig } = await controlled(t, handlers, '');
  await rig.event('dialog.started');
  for (const [index, [, reason]] of cases.entries()) {
    await rig.send(`go${index}`);
    t.match((await rig.event('error.send.failed')).reason, reason);
  }
});
