// SIP messages to a whole endpoint, in and out of calls. The network is in memory, as they may name any address.
import assert from 'node:assert/strict';
import { LOOPBACK_TRUNK } from '../../../dist/sip/trunk/settings.js';
import { sdp } from '../../support/sip-peer.js';
import { MEDIA, sipRig } from '../../support/sip-rig.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { filled, MAX_DATAGRAM, REQUESTS, RESPONSES } from './sip-samples.js';

const INPUTS_BETWEEN_SWEEPS = 25;
/** Longer than any transaction lasts. */
const SWEEP = 300_000;
const MAX_REPLIES = 8;
const TRUNK = { ...LOOPBACK_TRUNK, credentials: { username: 'user', password: 'secret' } };

const requests = mutantsOf(REQUESTS, mutateText, MAX_DATAGRAM);
const responses = mutantsOf(RESPONSES, mutateText, MAX_DATAGRAM);

function valuesOf({ peer, id, tag, to }) {
  const { host } = peer;
  return { VIA: `SIP/2.0/UDP ${host};branch=z9hG4bK${id};rport`, FROM: `<sip:a@${host}>;tag=${tag}`, TO: to, ID: id };
}

async function valuesToAnswer(peer, id) {
  const { header } = await peer.next(
    ({ status, method, header }) => !status && method === 'INVITE' && header('Call-ID') === id,
  );
  const to = header('To').includes('tag=') ? header('To') : `${header('To')};tag=peer`;
  return { VIA: header('Via'), FROM: header('From'), TO: to, ID: id, CSEQ: header('CSeq') };
}

async function answeredCall({ peer }) {
  const call = peer.call();
  assert.equal((await call.invite()).status, 200);
  return call;
}

/** Each brings a call to some state, and gives the values that make a message part of it. */
const SCENES = [
  { generate: requests, prepare: ({ peer }) => valuesOf(peer.call()) },
  { generate: requests, prepare: async (rig) => valuesOf(await answeredCall(rig)) },
  {
    generate: requests,
    async prepare({ peer }) {
      const call = peer.call('sip:ringing@127.0.0.1');
      const ringing = await call.response(call.send('INVITE', { body: sdp(), headers: { Require: '100rel' } }), 180);
      return valuesOf({ ...call, to: ringing.header('To') });
    },
  },
  { generate: responses, prepare: ({ peer, dial }) => valuesToAnswer(peer, dial().session.callId) },
  {
    generate: responses,
    async prepare(rig) {
      const { id } = await answeredCall(rig);
      await rig.clock.advance(1);
      void rig.calls.at(-1).session.hold(true);
      return valuesToAnswer(rig.peer, id);
    },
  },
];
const sceneOf = (index) => SCENES[index % SCENES.length];

function onCall(session) {
  session.on('referral', (referral) => referral.accept());
  if (session.invite.target.user === 'ringing') session.ring(MEDIA);
  else session.accept(MEDIA);
}

async function open({ teardown }) {
  const rig = await sipRig({ teardown, same: assert.deepEqual }, { onCall, sip: { trunks: [TRUNK] } });
  const { clock, peer, endpoint, calls, entries } = rig;
  const otherPeer = await rig.openPeer();
  let bystander = await answeredCall({ peer: otherPeer });

  async function sweep() {
    const culprit = `one of the last ${INPUTS_BETWEEN_SWEEPS} inputs`;
    assert.equal((await bystander.ask('BYE')).status, 200, `${culprit} ended another call`);
    for (const { session } of calls.splice(0)) session.hangup();
    await clock.advance(SWEEP);
    assert.equal(endpoint.stats.calls, 0, `${culprit} left a call behind`);
    otherPeer.received.length = 0;
    bystander = await answeredCall({ peer: otherPeer });
  }

  return {
    async feed(input, index) {
      const values = { ...(await sceneOf(index).prepare(rig)), HOST: peer.host };
      peer.received.length = 0;
      peer.send(Buffer.from(filled(input.toString('latin1'), values), 'latin1'));
      await clock.advance(1);
      assert.ok(peer.received.length <= MAX_REPLIES, `it drew ${peer.received.length} messages`);
      if ((index + 1) % INPUTS_BETWEEN_SWEEPS === 0) await sweep();
      const fault = entries.splice(0).find(({ level }) => level === 'error');
      assert.ok(!fault, fault?.err?.stack ?? fault?.msg);
    },
    async finish() {
      await sweep();
      await rig.assertClean();
    },
  };
}

export const sipCall = {
  name: 'sip-call',
  count: 600,
  generate: (random, index) => sceneOf(index).generate(random),
  open,
};
