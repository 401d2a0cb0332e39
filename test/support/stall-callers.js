// The process behind stall.js. Its arguments are its port and the engine's for a talker, a listener and a caller with prompts.
import { systemNetwork } from '../../dist/runtime/network.js';
import { isRtcp } from './rtcp.js';
import { rtpPacket } from './rtp-peer.js';
import { CODES } from './stall.js';

const [talker, toTalker, listener, , prompted] = process.argv
  .slice(2)
  .map((port) => ({ ip: '127.0.0.1', port: Number(port) }));
const heard = { bridge: [], prompts: [] };

const onFrames = (address, handle) => systemNetwork.bind(address, (datagram) => isRtcp(datagram) || handle(datagram));

/** Notes one round of the codes, from the first. */
const noteIn = (list) => (datagram) => {
  const code = datagram.at(-1);
  if (list.length > 0 ? list.length < CODES.length : code === CODES[0]) list.push(code);
  if (heard.bridge.length + heard.prompts.length < 2 * CODES.length) return;
  process.stdout.write(JSON.stringify(heard));
  process.exit();
};

await onFrames(listener, noteIn(heard.bridge));
await onFrames(prompted, noteIn(heard.prompts));
let sequence = 0;
// The engine's own packets set the talker's pace.
const socket = await onFrames(talker, () => {
  const payload = Buffer.alloc(160, CODES[sequence % CODES.length]);
  socket.send(rtpPacket({ sequence, timestamp: 160 * sequence++, payload }), toTalker);
});
