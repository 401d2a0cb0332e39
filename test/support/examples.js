// Runs a folder of examples/, as it is, on the virtual clock.
import { readdirSync, readFileSync } from 'node:fs';
import { gatewayRig } from './gateway-rig.js';
import { projectPath } from './processes.js';
import { mediaAddress } from './sip-peer.js';

/** What `whoHearsWhom` gives for two who are bridged. */
export const EACH_OTHER = [[1], [0]];

export async function exampleRig(t, name) {
  const folder = projectPath(`examples/${name}`);
  const files = [`${name}.ccxml`, ...readdirSync(folder)].map((file) => [file, readFileSync(`${folder}/${file}`)]);
  const rig = await gatewayRig(t, Object.fromEntries(files));
  return Object.assign(rig, {
    /** The phones that the examples dial, on ports from 5071. */
    extensions: (count) => Promise.all(Array.from({ length: count }, (_, index) => rig.phone({ port: 5071 + index }))),

    /** A caller who is not answered yet. `outcome()` waits for the final status. */
    async ringingCaller(number = '5550100') {
      const phone = await rig.phone();
      phone.call = phone.sip.call();
      const From = `<sip:${number}@127.0.0.1>;tag=${phone.call.tag}`;
      const invite = phone.call.send('INVITE', { body: phone.sdp, headers: { From } });
      const { cseq, branch } = invite;
      return Object.assign(phone, {
        giveUp: () => phone.call.send('CANCEL', { cseq, branch, headers: { From } }),
        async outcome() {
          const response = await phone.call.response(invite);
          const answered = response.status === 200;
          phone.call.to = response.header('To');
          phone.call.send('ACK', { cseq, branch: answered ? undefined : branch, headers: { From } });
          if (answered) phone.media.target = mediaAddress(response);
          return response.status;
        },
      });
    },

    /** `sessions` is how many stay for good, as a shared one does. */
    async assertCleanEnd(sessions = 0) {
      await rig.clock.advance(1000);
      t.has(await rig.clock.resolve(rig.gateway.stats()), { calls: 0, mediaChannels: 0, sessions }, 'nothing is left');
      t.same([...rig.problems(), ...rig.written().filter((text) => text.startsWith('error.'))], [], 'with no error');
    },
  });
}

/** Lets a phone ring, and gives the INVITE. */
export const ring = (phone) => phone.respond(180);

/** Answers a phone that rings, without letting any time pass. */
export function pickUp(phone, invite) {
  phone.sip.respond(invite, 200, { body: phone.sdp });
  phone.call = phone.sip.dialogOf(invite);
}

/** Waits until a phone is told to stop ringing. */
export async function untilCancelled(phone, invite) {
  phone.sip.respond(await phone.sip.request('CANCEL'), 200);
  phone.sip.respond(invite, 487);
}

/** How many calls a phone has been offered. */
export const callsTo = ({ sip }) =>
  new Set(sip.received.filter(({ startLine }) => startLine.startsWith('INVITE')).map((one) => one.header('Call-ID')))
    .size;
