import { once } from 'node:events';
import t from 'tap';
import { startBackEnd } from '../../examples/store/back-end.js';
import { Shop } from '../../examples/store/shop.js';

const CARD = { card: '4111111111111111', expiry: '1299' };

async function backEnd(t) {
  const time = { now: Date.UTC(2030, 0, 2) };
  const server = startBackEnd(0, new Shop(() => time.now));
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const { address, port } = server.address();
  const post = async (path, fields) => {
    const response = await fetch(`http://${address}:${port}${path}`, {
      method: 'POST',
      body: new URLSearchParams(fields),
    });
    return response.ok ? response.json() : response.status;
  };
  return { time, address, post, signIn: (account, pin) => post('/sign-in', { account, pin }) };
}

t.test("the store's back end locks an account for 15 minutes after three wrong PINs", async (t) => {
  const { time, address, signIn } = await backEnd(t);
  t.equal(address, '127.0.0.1');
  for (const account of ['12345', '99999']) {
    const statuses = await Promise.all(['0000', '0001', '0002', '0003'].map((pin) => signIn(account, pin)));
    t.same(statuses.sort(), [401, 401, 401, 429], 'whether or not it exists');
  }
  t.equal(await signIn('12345', '2468'), 429, 'even for the right PIN');
  t.ok((await signIn('54321', '1357')).token, 'and no other');
  time.now += 15 * 60_000;
  t.ok((await signIn('12345', '2468')).token);
});

t.test('a checkout that is repeated places one order, which only its account sees', async (t) => {
  const { time, post, signIn } = await backEnd(t);
  const session = await signIn('12345', '2468');
  const form = { ...session, ...CARD, key: 'a', items: '101x2,301x1' };
  const lines = [
    { name: 'green tea', quantity: 2 },
    { name: 'ginger biscuits', quantity: 1 },
  ];
  const order = { number: 1001, date: '2030-01-02', lines, cents: 1725 };
  t.same(await Promise.all([post('/check-out', form), post('/check-out', form)]), [order, order]);
  await post('/check-out', { ...form, key: 'b' });
  t.same(await post('/past-orders', session), [{ ...order, number: 1002 }, order]);
  t.same(await post('/past-orders', await signIn('54321', '1357')), []);
  time.now += 60 * 60_000;
  t.equal(await post('/past-orders', session), 403, 'and a session lasts an hour');
});

t.test('a bad request is refused, and places no order', async (t) => {
  const { post, signIn } = await backEnd(t);
  const session = await signIn('12345', '2468');
  for (const [status, change] of [
    [403, { token: 'guess' }],
    [400, { items: '999x1' }],
    [400, { items: '101x0' }],
    [400, { items: '101x-1' }],
    [400, { items: '' }],
    [400, { key: '' }],
    [400, { card: 'none' }],
    [402, { card: '4000000000000002' }],
    [413, { more: 'x'.repeat(3000) }],
  ]) {
    t.equal(await post('/check-out', { ...session, ...CARD, key: 'a', items: '101x1', ...change }), status);
  }
  t.equal(await post('/products', {}), 404);
  t.same(await post('/past-orders', session), []);
});

t.test('the shop keeps a bounded number of sessions and orders', async (t) => {
  const shop = new Shop();
  const signIn = () => shop.signIn(new URLSearchParams({ account: '12345', pin: '2468' }));
  const first = signIn();
  for (let key = 0; key < 60; key++) shop.checkOut(new URLSearchParams({ ...first, ...CARD, key, items: '101x1' }));
  t.equal(shop.pastOrders(new URLSearchParams(first)).length, 50);
  for (let count = 0; count < 1000; count++) signIn();
  t.throws(() => shop.pastOrders(new URLSearchParams(first)), { status: 403 });
});
