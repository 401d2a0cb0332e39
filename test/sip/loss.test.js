// A peer with RFC 3261's timers and nothing more, on a network that loses a fifth of all datagrams.
import t from 'tap';
import { Random } from '../support/random.js';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const CALLS = 500;

/** Sends a message at doubling intervals for 32 s, until `done`. Gives the value of that. */
function persist(clock, send, done, ceiling = 4000) {
  return new Promise((resolve) => {
    let [next, interval] = [0, 500];
    const look = (elapsed) => {
      if (done() || elapsed >= 32_000) return resolve(done());
      if (elapsed >= next) {
        send();
        [next, interval] = [next + interval, Math.min(2 * interval, ceiling)];
      }
      clock.after(500, () => look(elapsed + 500));
    };
    look(0);
  });
}

const wait = (clock, time) => new Promise((resolve) => clock.after(time, resolve));
const seen = (peer, method, fits) => () => peer.received.find((message) => message.method === method && fits(message));

async function hangUp({ clock }, call) {
  const { peer } = call;
  const bye = call.write('BYE');
  return (
    (
      await persist(
        clock,
        () => peer.send(bye.text),
        seen(peer, 'BYE', ({ status }) => status),
      )
    )?.status === 200
  );
}

/** Either side may hang up. Says whether the peer saw the call through. */
async function finish(rig, call, ours, index) {
  await wait(rig.clock, 20_000);
  if (index % 2) return hangUp(rig, call);
  ours.session.hangup();
  return Boolean(
    await persist(
      rig.clock,
      () => {},
      seen(call.peer, 'BYE', () => true),
    ),
  );
}

async function inbound(rig, index) {
  const peer = await rig.openPeer();
  const call = peer.call();
  const invite = call.write('INVITE', { body: sdp() });
  peer.onMessage = (message) => {
    if (!message.status) return peer.respond(message, 200);
    if (message.method !== 'INVITE' || message.status !== 200) return;
    call.to = message.header('To');
    call.send('ACK', { cseq: invite.cseq, branch: 'z9hG4bKack' });
  };
  await persist(
    rig.clock,
    () => peer.send(invite.text),
    seen(peer, 'INVITE', () => true),
    32_000,
  );
  if (
    !(await persist(
      rig.clock,
      () => {},
      seen(peer, 'INVITE', ({ status }) => status === 200),
    ))
  )
    return false;
  const ours = rig.calls.find(({ session }) => session.invite.callId === call.id);
  return (await finish(rig, call, ours, index)) && ours.connected;
}

async function outbound(rig, index) {
  const peer = await rig.openPeer();
  peer.onMessage = (message) => message.method === 'BYE' && !message.status && peer.respond(message, 200);
  const ours = rig.dial(`sip:peer@${peer.host}`);
  const invite = await persist(
    rig.clock,
    () => {},
    seen(peer, 'INVITE', () => true),
  );
  if (
    !invite ||
    !(await persist(
      rig.clock,
      () => peer.respond(invite, 200, { body: sdp() }),
      seen(peer, 'ACK', () => true),
    ))
  )
    return false;
  return (await finish(rig, peer.dialogOf(invite), ours, index)) && ours.connected;
}

for (const [name, call] of Object.entries({ inbound, outbound })) {
  sipTest(t, `with 20% of datagrams lost each way, 99% of ${CALLS} ${name} calls complete`, async (t, rig) => {
    const random = new Random(1);
    let lost = 0;
    rig.network.delays = () => (random.next() < 0.2 && ++lost ? [] : [random.below(50)]);
    const completed = [];
    for (let index = 0; index < CALLS; index += 20) {
      completed.push(
        ...(await rig.clock.resolve(Promise.all(Array.from({ length: 20 }, (_, at) => call(rig, index + at))))).filter(
          Boolean,
        ),
      );
    }
    await rig.clock.advance(70_000);
    t.ok(
      completed.length >= 0.99 * CALLS && lost > CALLS,
      `${completed.length} completed, with ${lost} datagrams lost`,
    );
    t.equal(rig.endpoint.stats.calls, 0, 'none is left over');
  });
}
