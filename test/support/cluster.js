// The shipped Kamailio configuration before two `tipring serve` processes, with a PBX that speaks raw SIP.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { ccxml } from './ccxml.js';
import { folderOf } from './groups.js';
import { startKamailio } from './kamailio.js';
import { freePort, serve } from './processes.js';
import { RtpPeer } from './rtp-peer.js';
import { mediaAddress, SipPeer, sdp } from './sip-peer.js';

const application = (transitions) =>
  ccxml(`<var name="call"/><var name="room"/><eventprocessor>${transitions}
    <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
    <transition event="connection.disconnected connection.failed"><exit/></transition>
  </eventprocessor>`);

const APPLICATIONS = {
  'hold.ccxml': application(''),
  'ring.ccxml': application('<transition event="connection.alerting"/>'),
  'brief.ccxml': application('<transition event="connection.connected"><exit/></transition>'),
  'dial.ccxml': application(`<transition event="ccxml.loaded"><createcall dest="'tel:200'"/></transition>`),
  'conference.ccxml': application(`
    <transition event="connection.connected">
      <createconference conferenceid="room" confname="event$.connection.local.split('@')[0]"/>
    </transition>
    <transition event="conference.created"><join id1="call" id2="room"/></transition>`),
};

const uriIn = (header) => /<(.*)>/.exec(header)[1];

export async function cluster(t) {
  const [port, ...nodePorts] = [await freePort(), await freePort(), await freePort()];
  const target = { ip: '127.0.0.1', port };
  async function openPeer(ip = '127.0.0.1') {
    const peer = Object.assign(await SipPeer.open(systemNetwork, systemClock, { ip, port: 0 }), { target });
    t.teardown(() => peer.close());
    return peer;
  }
  async function openMedia() {
    const media = await RtpPeer.open(systemNetwork, systemClock);
    t.teardown(() => media.close());
    return media;
  }
  const [pbx, backup] = [await openPeer(), await openPeer()];
  const uris = nodePorts.map((one) => `sip:127.0.0.1:${one}`);
  const folder = folderOf({
    ...APPLICATIONS,
    'dispatcher.list': [
      ...uris.map((uri) => `1 ${uri} 8`),
      `2 sip:${backup.host} 0 5`,
      `2 sip:${pbx.host} 0 10`,
      '',
    ].join('\n'),
    'tipring.yaml': `
      application: hold.ccxml
      routes: { "conf*": conference.ccxml, ring: ring.ccxml, brief: brief.ccxml }
      trunks: { pbx: { targets: "${pbx.host}", proxy: "127.0.0.1:${port}", mediaTimeout: off } }`,
  });
  const start = (index) => serve(t, [`--config=${folder}/tipring.yaml`, `--sip-port=${nodePorts[index]}`]);
  const nodes = await Promise.all([start(0), start(1)]);
  const control = `unix:${folder}/control`;
  const defines = [
    `LISTEN=127.0.0.1:${port}`,
    `DISPATCHER_LIST="${folder}/dispatcher.list"`,
    `CONTROL_SOCKET="${control}"`,
  ];
  const proxy = await startKamailio(
    t,
    folder,
    'deploy/kamailio/kamailio.cfg',
    defines.flatMap((one) => ['-A', one]),
  );

  const rig = {
    ...{ port, folder, proxy, nodes, uris, pbx, backup, openPeer, openMedia },
    kamcmd: async (...args) => (await promisify(execFile)('kamcmd', ['-s', control, ...args])).stdout,

    async restart(index) {
      nodes[index] = await start(index);
    },

    /** Until Kamailio's last word on a node is `up` or `down`. */
    untilMarked: (index, state) =>
      proxy.until(() => (proxy.stderr.match(new RegExp(`(?<=${uris[index]} is )\\w+`, 'g'))?.at(-1) ?? 'up') === state),

    /** Calls from the PBX. If that is answered, `node` is the index of the node that has the call. */
    async dial(number, headers) {
      const media = await openMedia();
      const call = pbx.call(`sip:${number}@127.0.0.1:${port}`);
      const { cseq, branch, method } = call.send('INVITE', { body: sdp(media.address), headers });
      const response = await call.response({ cseq, method });
      const { status } = response;
      call.to = response.header('To');
      if (status !== 200) {
        call.send('ACK', { cseq, branch });
        return { status };
      }
      call.uri = uriIn(response.header('Contact'));
      media.target = mediaAddress(response);
      const route = { Route: response.all('Record-Route') };
      call.send('ACK', { cseq, headers: route });
      const ask = async (name, body) => (await call.ask(name, { headers: route, body })).status;
      const node = nodePorts.indexOf(Number(/:(\d+)(;|$)/.exec(call.uri)[1]));
      return { status, node, call, media, route, ask, hangUp: () => ask('BYE') };
    },
  };
  return rig;
}
