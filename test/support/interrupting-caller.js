// A process that waits for a prompt on one port, presses a key toward another, and waits for silence.
import { systemNetwork } from '../../dist/runtime/network.js';
import { fromG711, isSilent } from './audio.js';
import { eventPayload, rtpPacket } from './rtp-peer.js';

const [own, other] = process.argv.slice(2).map((port) => ({ ip: '127.0.0.1', port: Number(port) }));
let pressed = false;

const socket = await systemNetwork.bind(own, (datagram) => {
  const silent = isSilent(fromG711(datagram.subarray(12)));
  if (!silent && !pressed) {
    pressed = true;
    console.log('prompt');
    socket.send(rtpPacket({ payloadType: 101, marker: true, payload: eventPayload('7', 160) }), other);
  } else if (silent && pressed) {
    console.log('silence');
    socket.close();
  }
});
