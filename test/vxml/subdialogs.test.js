// <subdialog> and <object>.
import t from 'tap';
import { converse, json, LOG_EVENT, log } from '../support/dialogs.js';
import { callFiles, vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const calling = (content, src = '#sub') => `<form><subdialog name="result" src="${src}">${content}</subdialog></form>`;

t.test('parameters and results pass as the objects that they are', async (t) => {
  const content = `${calling(`Wait<param name="list" expr="[1]"/><param name="word" value="a'b"/><param name="twice" expr="(n) => 2 * n"/>
      <filled>${json('[result, result.when instanceof Date]')}</filled>`)}
    <form id="sub"><var name="list" expr="'default'"/><var name="word"/><var name="twice"/><var name="other" expr="7"/>
      <block><var name="when" expr="new Date(0)"/><script>list.push(twice(other))</script><return namelist="list word when"/></block></form>`;
  const call = await converse(t, content);
  t.same(
    [call.heard(), JSON.parse(call.written()[0])],
    [['Wait'], [{ list: [1, 14], word: "a'b", when: '1970-01-01T00:00:00.000Z' }, true]],
  );
});

t.test('a subdialog has variables, catches and links of its own, and leaves the caller’s alone', async (t) => {
  const files = {
    'root.vxml': vxml('<var name="count" expr="0"/>'),
    'sub.vxml': vxml(
      `<form><block>${log('[++count, typeof mine, session.connection.remote.uri]')}<goto next="next.vxml"/></block></form>`,
      'application="root.vxml"',
    ),
    'next.vxml': vxml(
      `<form><field name="x" type="digits?length=1"><filled>${log('count')}<return namelist="x"/></filled></field></form>`,
      'application="root.vxml"',
    ),
  };
  const content = `<var name="mine" expr="count = 5"/><link dtmf="0" event="linked"/>${calling(`<filled>${log('[result.x, count, mine]')}</filled>`, 'sub.vxml')}`;
  const call = await converse(t, content, ['0'], { files, attributes: 'application="root.vxml"' });
  t.same(call.written(), ['1,undefined,sip:caller@phone.test', '1', '0,5,5']);
});

t.test('an event that it returns is thrown at the subdialog, which stays unfilled', async (t) => {
  const content = `${calling(`<catch event="sorry">${log('[_message, typeof result]')}<exit/></catch>`)}
    <form id="sub"><block><return eventexpr="'sorry'" message="why"/></block></form>`;
  t.same((await converse(t, content)).written(), ['why,undefined']);
});

for (const ending of ['<exit/>', '']) {
  t.test(`a subdialog that ends with "${ending}" ends the whole dialog`, async (t) => {
    const call = await converse(
      t,
      `${calling(`<filled>${log(2)}</filled>`)}<form id="sub"><block>${log(1)}${ending}</block></form>`,
    );
    t.same(call.written(), ['1']);
  });
}

t.test('a hang-up in a subdialog can be handed up for final processing', async (t) => {
  const content = `${calling(`<catch event="connection.disconnect">${log("'outer'")}</catch>`)}
    <form id="sub"><field name="x" type="boolean">Ask<catch event="connection.disconnect"><return eventexpr="_event"/></catch></field></form>`;
  const call = await callFiles(t, { 'app.vxml': vxml(content) });
  await call.hearing('Ask');
  call.hangup();
  await call.ended();
  t.same(call.written(), ['outer']);
});

t.test('a subdialog submits its namelist', async (t) => {
  const web = await webServer(t, { '/sub': vxml('<form><block><return/></block></form>') });
  await converse(
    t,
    `<form><var name="a" expr="'b c'"/><subdialog name="r" srcexpr="'${web.origin}/sub'" method="post" namelist="a"/></form>`,
  );
  t.has(web.requests, [{ method: 'POST', body: 'a=b+c' }]);
});

for (const [what, content, event] of [
  [
    'a parameter with no variable',
    `${calling('<param name="x" value="1"/>')}<form id="sub"><block><return/></block></form>`,
    'error.semantic',
  ],
  ['a parameter that fails', `${calling('<param name="x" expr="nope"/>')}<form id="sub"/>`, 'error.semantic'],
  ['a subdialog that is not there', calling('', 'none.vxml'), 'error.badfetch'],
  ['a return outside a subdialog', '<form><block><return/></block></form>', 'error.semantic'],
  ['a subdialog that calls itself', '<form id="sub"><subdialog name="r" src="#sub"/></form>', 'error.noresource'],
  [
    'an object that is not registered',
    '<form><object name="r" classid="constructor"/></form>',
    'error.unsupported.objectname',
  ],
]) {
  t.test(`${what} raises ${event}`, async (t) => t.same((await converse(t, LOG_EVENT + content)).written(), [event]));
}

const object = (classid) => `<catch>${log("_event + ': ' + _message")}<exit/></catch><form>
  <object name="r" classid="${classid}" fetchtimeout="2s"><param name="id" expr="{ n: 7 }"/><filled>${json('r')}</filled></object></form>`;

t.test('an object calls the function of that name, with its parameters', async (t) => {
  let signal;
  const objects = {
    look: async ({ id }, { callId }) => ({ found: id.n + 1, callId }),
    quiet() {},
    broken() {
      throw new Error('no database');
    },
    slow: (_, call) => new Promise(() => ({ signal } = call)),
  };
  const outcomes = [];
  for (const classid of Object.keys(objects))
    outcomes.push(...(await converse(t, object(classid), [], { objects })).written());
  t.same(outcomes, [
    '{"found":8,"callId":"test"}',
    'true',
    'error.object: no database',
    'error.object.timeout: "slow" gave no result within 2000 ms',
  ]);
  t.ok(signal.aborted);
});
