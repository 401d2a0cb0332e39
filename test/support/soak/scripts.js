// The kinds of call in a soak.

const vxml = (body) => `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">${body}</vxml>`;
const ccxml = (transitions) => `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><eventprocessor>
  <transition event="connection.alerting"><accept/></transition>${transitions}
</eventprocessor></ccxml>`;

/** Ends the dialog. The BYE then tells the caller what the application has seen. */
const report = (expression) => `<script>setOutboundHeader('X-Outcome', String(${expression}))</script><exit/>`;
const reports = (outcome) => `hung up on: ${outcome}`;
const HUNG_UP_ON = 'hung up on';

const LONG = '<audio src="long.wav"/>';
const SHORT = '<audio src="short.wav"/>';
const askKey = (prompt, filled = report('key')) =>
  `<form><field name="key" type="digits?length=1"><prompt>${prompt}</prompt><filled>${filled}</filled></field></form>`;
const KEY = vxml(askKey(LONG));

/** Documents that others lead to. */
export const SHARED_DOCUMENTS = {
  'key.vxml': KEY,
  'thanks.vxml': vxml(`<form><block>${SHORT}${report("'thanked'")}</block></form>`),
};

const DIALOGS = [
  { name: 'key', weight: 12, document: KEY, key: '5', ends: reports(5) },
  { name: 'key-tone', weight: 3, document: KEY, key: '7', inBand: true, ends: reports(7) },
  { name: 'embedded-voice', weight: 2, document: vxml(askKey('Press a key.')), key: '1', ends: reports(1) },
  {
    name: 'no-input',
    weight: 3,
    document: vxml(`<property name="timeout" value="200ms"/><noinput>${report('_event')}</noinput>${askKey(SHORT)}`),
    ends: reports('noinput'),
  },
  {
    name: 'submit',
    weight: 5,
    document: vxml(askKey(LONG, '<submit next="thanks.vxml" namelist="key" method="post"/>')),
    key: '2',
    ends: reports('thanked'),
  },
  {
    name: 'record',
    weight: 2,
    document: vxml(`<form><record name="message" maxtime="600ms">
      ${SHORT}<filled><submit next="thanks.vxml" namelist="message" method="post"/></filled>
    </record></form>`),
    speaks: true,
    ends: reports('thanked'),
  },
];

const START_DIALOG = `<transition event="connection.connected"><dialogstart src="'key.vxml'"/></transition>
  <transition event="dialog.exit" cond="session.connections[event$.connectionid]">
    <disconnect connectionid="event$.connectionid" hints="event$.hints"/>
  </transition>`;
const EXIT = '<transition event="connection.disconnected connection.failed"><exit/></transition>';

const CALL_CONTROL = [
  { name: 'own-session', weight: 6, document: ccxml(START_DIALOG + EXIT), key: '3', ends: reports(3) },
  { name: 'shared-session', weight: 4, document: ccxml(START_DIALOG), shared: true, key: '4', ends: reports(4) },
  {
    name: 'conference',
    weight: 2,
    document: ccxml(`
      <transition event="connection.connected">
        <createconference conferenceid="application.room" confname="'room'"/>
      </transition>
      <transition event="conference.created" cond="Object.keys(session.connections).length">
        <join id1="Object.keys(session.connections)[0]" id2="application.room"/>
        <send target="session.id" name="'over'" delay="'500ms'"/>
      </transition>
      <transition event="over"><exit/></transition>${EXIT}`),
    ends: HUNG_UP_ON,
  },
  { name: 'referred', weight: 2, document: KEY, refersTo: 'hangs-up', ends: HUNG_UP_ON },
];

/** `callee` is one of callees.js, and `onRefer` one of caller.js. */
function transfer(type, callee, onRefer, ends, { limits = '', key } = {}) {
  const grammar = key ? '<grammar src="builtin:dtmf/digits?length=1"/>' : '';
  const document = vxml(`<form>
    <transfer name="result" type="${type}" destexpr="getInboundHeader('X-Callee').value" ${limits}>
      ${SHORT}${grammar}<filled>${report('result')}</filled>
    </transfer>
  </form>`);
  const name = [type, callee, onRefer, key && 'key'].filter(Boolean).join('-');
  return { name, weight: 1.5, document, callee, onRefer, key, ends };
}

const IMPATIENT = { limits: 'connecttimeout="500ms"' };
const TRANSFERS = [
  transfer('blind', 'answers', 'succeeds', HUNG_UP_ON),
  transfer('blind', 'answers', 'fails', HUNG_UP_ON),
  transfer('blind', 'answers', 'declines', HUNG_UP_ON),
  transfer('blind', 'answers', 'leaves', 'left'),
  transfer('consultation', 'answers', 'succeeds', HUNG_UP_ON),
  transfer('consultation', 'answers', 'fails', reports('busy')),
  transfer('consultation', 'answers', 'leaves', 'left'),
  transfer('consultation', 'busy', undefined, reports('busy')),
  transfer('consultation', 'rings', undefined, reports('noanswer'), IMPATIENT),
  transfer('bridge', 'hangs-up', undefined, reports('far_end_disconnect')),
  transfer('bridge', 'answers', undefined, reports('maxtime_disconnect'), { limits: 'maxtime="500ms"' }),
  transfer('bridge', 'answers', undefined, reports('near_end_disconnect'), { key: '9' }),
  transfer('bridge', 'busy', undefined, reports('busy')),
  transfer('bridge', 'rings', undefined, reports('noanswer'), IMPATIENT),
];

const QUESTION = vxml(`<form><field name="answer">
  <grammar root="word"><rule id="word"><one-of><item>yes</item><item>no</item></one-of></rule></grammar>
  <prompt>Good day. Yes or no?</prompt><filled>${report('answer')}</filled>
</field></form>`);

/** `pool` gives the MRCP versions of the server that fails, and of its backup. */
const SPEECH = [
  { pool: ['v2', 'v1'], hold: 'call', standby: false },
  { pool: ['v1', 'v2'], hold: 'request', standby: true },
].flatMap((speech) => [
  { name: `question-${speech.pool[0]}`, weight: 3, document: QUESTION, speech, ends: reports('yes') },
  {
    name: `barge-in-${speech.pool[0]}`,
    weight: 2,
    document: vxml(askKey(`Press a key. Any will do.${LONG}`)),
    speech,
    key: '6',
    ends: reports(6),
  },
]);

/** Each `fault` is a folder of web.js. */
const WEB_FAULTS = ['500', 'stall', 'stall-midway', 'reset', 'broken'].flatMap((fault) => {
  const timeout = fault.startsWith('stall') ? 'fetchtimeout="500ms"' : '';
  const failing = (content) =>
    vxml(`<catch event="error.badfetch">${report("'badfetch'")}</catch><form>${content}</form>`);
  const fetches = {
    goto: `<block><goto next="faulty/${fault}/next.vxml" fetchaudio="long.wav" ${timeout}/></block>`,
    data: `<block><data name="record" src="faulty/${fault}/record.xml" method="post" ${timeout}/></block>`,
    grammar: `<field name="key"><grammar mode="dtmf" src="faulty/${fault}/keys.grxml" ${timeout}/></field>`,
  };
  return [
    { name: `first-document-${fault}`, weight: 1, path: `faulty/${fault}/first.vxml`, ends: 'refused: 500' },
    {
      name: `audio-${fault}`,
      weight: 1,
      document: vxml(askKey(`<audio src="faulty/${fault}/prompt.wav" ${timeout}>${LONG}</audio>`)),
      key: '8',
      ends: reports(8),
    },
    ...Object.entries(fetches).map(([element, content]) => ({
      name: `${element}-${fault}`,
      weight: 0.6,
      document: failing(content),
      ends: reports('badfetch'),
    })),
  ];
});

/**
 * A script's `name` is the number that is dialled, and `ends` is what its caller sees unless they leave first.
 * They press `key` once they hear something.
 */
export const SCRIPTS = Object.entries({
  Dialogs: DIALOGS,
  'Call control': CALL_CONTROL,
  Transfers: TRANSFERS,
  Speech: SPEECH,
  'Web faults': WEB_FAULTS,
}).flatMap(([family, scripts]) =>
  scripts.map((script) => ({
    family,
    path: `${script.name}.${script.document?.startsWith('<ccxml') ? 'ccxml' : 'vxml'}`,
    ...script,
  })),
);
