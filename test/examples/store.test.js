import { once } from 'node:events';
import { createServer } from 'node:net';
import t from 'tap';
import { ScenarioRunner } from 'tipring/testing';
import { startBackEnd } from '../../examples/store/back-end.js';
import { Shop } from '../../examples/store/shop.js';
import { flowOver } from './support.js';

const runner = new ScenarioRunner();
t.teardown(() => runner.close());

const BUY = [
  { press: '12345#2468#' },
  { press: '2301#3#' },
  { press: '44111111111111111#1299#' },
  { hears: ['Shall I charge', '12.75'] },
  { press: '1' },
  { hears: 'Your order number is' },
];

async function listening(t, server) {
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections?.());
  return server;
}

/** Gives the transcript. The flow's patience is cut to a twentieth if `hurried`, as it is spent in real time. */
async function callStore(t, server, steps, hurried = false) {
  const dial = flowOver(
    'store',
    `import store from 'EXAMPLE/store.js';
    export default (call) => store({
      ...call,
      parameters: { backEnd: 'http://127.0.0.1:${server.address().port}/' },
      fetch: (url, options) => call.fetch(url, { ...options, timeout: options.timeout / ${hurried ? 20 : 1} }),
    });`,
  );
  const { value } = await runner.runText(JSON.stringify({ dial, steps })).next();
  t.ok(value.ok, 'the call goes as expected', value);
  return value.transcript;
}

t.test('the store sells through its real back end, and shows no secret', async (t) => {
  const server = await listening(t, startBackEnd(0));
  const transcript = await callStore(t, server, [
    { press: '12345#1111#' },
    { hears: 'Those do not match' },
    ...BUY,
    { press: '5' },
    { hears: '12.75' },
    { press: '1' },
    { hears: '3 ginger biscuits' },
  ]);
  t.match(transcript, /pin=\*\*\*.*card=\*\*\* expiry=\*\*\*/s);
  t.notMatch(transcript.replaceAll(/127\.0\.0\.1:\d+|(token|key)=\S+|\S*tipring-test\S*/g, ''), /2468|1111|1299/);
});

t.test('a checkout whose reply is lost is repeated, and makes one order', async (t) => {
  const placed = [];
  const shop = new (class extends Shop {
    checkOut(form) {
      placed.push(super.checkOut(form));
      if (placed.length === 1) server.closeAllConnections();
      return placed.at(-1);
    }
  })();
  const server = await listening(t, startBackEnd(0, shop));
  await callStore(t, server, BUY);
  t.same(
    placed.map(({ number }) => number),
    [1001, 1001],
  );
});

t.test('a back end that drops the connection or never answers gets an apology and an agent', async (t) => {
  for (const onConnection of [(socket) => socket.destroy(), (socket) => t.teardown(() => socket.destroy())]) {
    const server = await listening(t, createServer(onConnection).listen(0, '127.0.0.1'));
    const steps = [
      { logs: 'The back end failed' },
      { hears: 'I cannot reach the store' },
      { transfer: 'sip:agent@127.0.0.1:5071' },
    ];
    await callStore(t, server, steps, true);
  }
});
