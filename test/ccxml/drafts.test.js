// Documents as people wrote them for earlier drafts: they run, and `tipring check` gives today's spelling.
import t from 'tap';
import { ccxml } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { folderOf } from '../support/groups.js';
import { tipring } from '../support/processes.js';
import { webServer } from '../support/web-server.js';

const ACCEPT = '<transition event="connection.alerting"><accept/></transition>';
const OK = `<log expr="'ok'"/>`;
const processor = (transitions, top = '') => ccxml(`${top}<eventprocessor>${ACCEPT}${transitions}</eventprocessor>`);
const connected = (content, more = '') =>
  processor(`<transition event="connection.connected">${content}</transition>${more}`);
const SEND = `<send target="session.id" name="'tick'"/>`;
const TICK = `<transition event="tick">${OK}</transition>`;

/** Each writes `ok` if it ran as it was meant to. */
const FORMS = {
  'no namespace': [connected(OK).replace(/xmlns="[^"]*"/, ''), /add xmlns=/],
  'a name for the event': [
    processor(
      `<transition event="connection.connected" name="evt" cond="evt.connectionid == evt.callid">${OK}</transition>`,
    ),
    /write event\$ in place of name="evt"/,
  ],
  'evt.error': [
    connected(
      '<log expr="nope"/>',
      `<transition event="error.*" name="evt"><if cond="/nope/.test(evt.error)">${OK}</if></transition>`,
    ),
    /event\$\.reason in place of evt\.error/,
  ],
  'send with event': [
    connected(`<send target="session.id" event="'tick'"/>`, TICK),
    /write name="…" in place of event="…"/,
  ],
  'send with data': [
    connected(`<send target="session.id" data="'tick'"/>`, TICK),
    /write name="…" in place of data="…"/,
  ],
  'send with no target': [connected(`<send name="'tick'"/>`, TICK), /add target="session.id"/],
  'a user. prefix': [
    connected(SEND, `<transition event="user.tick" name="e" cond="e.name == 'user.tick'">${OK}</transition>`),
    /"user.tick" also matches "tick"/,
  ],
  eventhandler: [connected(OK).replaceAll('eventprocessor', 'eventhandler'), /write <eventprocessor>/],
  'upper-case events': [
    processor(`<transition event="connection.CONNECTION_CONNECTED">${OK}</transition>`),
    /write event="connection.connected"/,
  ],
  'a quoted state': [
    ccxml(
      `<var name="s" expr="'init'"/><eventprocessor statevariable="s">${ACCEPT}<transition state="'init'" event="connection.connected">${OK}</transition></eventprocessor>`,
    ),
    /write state="init"/,
  ],
  'log at the top': [processor('', OK), /<log> belongs in a transition/],
  'if at the top': [processor('', `<if cond="true">${OK}</if>`), /<if> belongs in a transition/],
  'a delay with no unit': [
    connected(`<send target="session.id" name="'tick'" delay="500"/>`, TICK),
    /write delay="'500ms'"/,
  ],
  'a quoted delay with no unit': [
    connected(`<send target="session.id" name="'tick'" delay="'500'"/>`, TICK),
    /write delay="'500ms'"/,
  ],
  'a bare delay': [connected(`<send target="session.id" name="'tick'" delay="500ms"/>`, TICK), /write delay="'500ms'"/],
  'a bare word': [
    connected(`<send target="session.id" targettype="ccxml" name="'tick'"/>`, TICK),
    /write targettype="'ccxml'"/,
  ],
  callid: [connected(`<disconnect callid="event$.connectionid"/>${OK}`), /write connectionid="…"/],
  'a vendor’s attribute': [connected(`<log expr="'ok'" voxeo-secure="true"/>`), /has no attribute "voxeo-secure"/],
  'a vendor’s element that never runs': [
    connected(`<if cond="false"><voxeo:sendemail/></if>${OK}`),
    /<voxeo:sendemail> is not CCXML/,
  ],
  'a vendor’s element that runs': [
    connected(
      '<voxeo:sendemail/>',
      `<transition event="error.unsupported" cond="event$.tagname == 'voxeo:sendemail'">${OK}</transition>`,
    ),
    /raises error.unsupported if it runs/,
  ],
  'booleans, bare and quoted': [
    connected(
      `<var name="c"/><createconference conferenceid="c"/><join id1="c" id2="event$.connectionid" dtmfclamp="'false'" entertone="false" toneclamp="true"/>`,
      `<transition event="conference.joined">${OK}</transition>`,
    ),
  ],
};

const names = Object.keys(FORMS);
const cwd = folderOf(Object.fromEntries(names.map((name, index) => [`${index}.ccxml`, FORMS[name][0]])));
const check = tipring(t, ['check', ...names.map((_, index) => `${index}.ccxml`)], { cwd });
t.equal(await check.exited, 0, 'warnings are no failure');

for (const [index, [what, [document, warning]]] of Object.entries(FORMS).entries()) {
  t.test(`a document with ${what} runs`, async (t) => {
    const rig = await gatewayRig(t, { 'app.ccxml': document });
    await rig.caller();
    await rig.clock.advance(600);
    t.same(rig.written(), ['ok']);
    const lines = check.stdout.split('\n').filter((line) => line.startsWith(`${index}.ccxml:`));
    if (warning) t.match(lines.join('\n'), new RegExp(`^\\d+\\.ccxml:\\d+:\\d+: warning: .*${warning.source}`, 'm'));
    else t.same(lines, []);
  });
}

t.test('a document with a broken expression that never runs runs', async (t) => {
  const rig = await gatewayRig(t, { 'app.ccxml': connected(`<if cond="false"><log expr="'unclosed"/></if>${OK}`) });
  await rig.caller();
  await rig.clock.advance(600);
  t.same(rig.written(), ['ok']);
});

t.test('a DOCTYPE is not fetched, and an entity in one is not read', async (t) => {
  const web = await webServer(t, { '/x': 'secret' });
  const doctype = `<!DOCTYPE ccxml SYSTEM "${web.origin}/x" [<!ENTITY e SYSTEM "${web.origin}/x">]>`;
  const rig = await gatewayRig(t, {
    'good.ccxml': doctype + connected(OK),
    'bad.ccxml': doctype + connected('<script>&e;</script>'),
    'tipring.yaml': 'application: good.ccxml\nroutes: { 2: bad.ccxml }',
  });
  await rig.caller();
  t.equal((await (await rig.phone()).dial('2')).status, 500);
  t.match(rig.problems().at(-1), /bad\.ccxml:\d+:\d+: &e; is an external entity/);
  t.same([rig.written(), web.requests], [['ok'], []]);
});
