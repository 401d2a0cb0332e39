import t from 'tap';
import { ACCOUNT, kamailio, NEEDS_KAMAILIO } from '../support/kamailio.js';
import { NEEDS_SIPP, sipp, steps, succeeds } from '../support/sipp.js';
import { openEar, sippCallee, toneGateway, tonesIn } from '../support/tone-gateway.js';

const NEEDS = { skip: NEEDS_KAMAILIO.skip || NEEDS_SIPP.skip };

t.jobs = 3;

function gatewayBehind(t, folder, proxy, transport, settings) {
  const carrier = { targets: `sip:127.0.0.1:${proxy.port};transport=${transport}`, ...ACCOUNT, ...settings };
  return toneGateway(t, folder, { trunks: { carrier } });
}

for (const [algorithm, transport] of [
  ['MD5', 'udp'],
  ['SHA-256', 'tcp'],
]) {
  const how = `with ${algorithm} over ${transport.toUpperCase()}`;

  t.test(`registers ${how}, takes a call through the proxy, and unregisters at shutdown`, { ...NEEDS }, async (t) => {
    const folder = t.testdir();
    const [proxy, ear] = await Promise.all([kamailio(t, folder, { algorithm }), openEar(t)]);
    const gateway = await gatewayBehind(t, folder, proxy, transport, { register: true });
    t.match(await gateway.logged(/regist/), { msg: `registered as gateway at 127.0.0.1:${proxy.port}` });
    t.match((await gateway.stats()).trunks, [{ name: 'carrier', registered: true, servers: [{ up: true }] }]);

    const scenario = [steps.call(ear.address.port), steps.awaitBye()];
    const caller = await sipp(t, folder, { port: proxy.port, user: ACCOUNT.username }, scenario);
    await succeeds(t, caller);
    t.same(tonesIn(ear.heard), ['hello']);
    t.match(await proxy.handled(), [
      `routed INVITE from udp:${caller.port}`,
      `routed ACK from udp:${caller.port}`,
      `routed BYE from ${transport}:`,
    ]);

    t.equal(await gateway.stop(), 0);
    const late = await sipp(t, folder, { port: proxy.port, user: ACCOUNT.username }, [steps.refusedCall(404)]);
    await succeeds(t, late, 'the registrar no longer knows the account');
  });

  t.test(`answers the proxy's challenge ${how}, and completes the call that it places`, { ...NEEDS }, async (t) => {
    const folder = t.testdir();
    const callee = await sippCallee(t, folder);
    const proxy = await kamailio(t, folder, { algorithm, numbers: callee.port });
    const gateway = await gatewayBehind(t, folder, proxy, transport);
    await gateway.placeCall();
    await succeeds(t, callee);
    t.same(tonesIn(callee.ear.heard), ['hello']);
    const handling = ['challenged INVITE', 'routed INVITE', 'routed ACK', 'routed BYE'];
    t.match(
      await proxy.handled(),
      handling.map((step) => `${step} from ${transport}:`),
    );
  });
}

t.test('a wrong password leaves it unregistered, and the log says what to check', { ...NEEDS_KAMAILIO }, async (t) => {
  const folder = t.testdir();
  const proxy = await kamailio(t, folder);
  const gateway = await gatewayBehind(t, folder, proxy, 'udp', { register: true, password: 'open-barley' });
  t.match(await gateway.logged(/regist/), { level: 'warn', msg: /failed: 401 .*check the username and password/ });
  t.match((await gateway.stats()).trunks, [{ registered: false }]);
});
