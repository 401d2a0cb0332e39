// RTCP from RFC 3550 §6, sharing no code with the product.

const [SENDER_REPORT, RECEIVER_REPORT, SOURCE_DESCRIPTION] = [200, 201, 202];

export const word = (value) => Buffer.from((value >>> 0).toString(16).padStart(8, '0'), 'hex');
export const isRtcp = (datagram) => datagram[1] >= 192 && datagram[1] <= 223;

const packet = (type, count, words) =>
  Buffer.concat([Buffer.from([0x80 | count, type, 0, words.length]), ...words.map(word)]);

/** A sender report if it has `seconds`, and otherwise a receiver report. */
export function rtcpPacket({ ssrc, seconds, blocks = [] }) {
  const sender = seconds === undefined ? [] : [seconds, 0, 0, 0, 0];
  const about = blocks.flatMap(({ ssrc, lost = 0, jitter = 0, lastReport = 0, delay = 0 }) => [
    ssrc,
    lost & 0xffffff,
    0,
    jitter,
    lastReport,
    delay,
  ]);
  return Buffer.concat([
    packet(seconds === undefined ? RECEIVER_REPORT : SENDER_REPORT, blocks.length, [ssrc, ...sender, ...about]),
    packet(SOURCE_DESCRIPTION, 1, [ssrc, 0x01017800]),
  ]);
}

/** Reads a report and the description behind it. Anything else throws. */
export function readRtcp(compound) {
  const at = (offset) => compound.readUInt32BE(offset);
  const isSender = compound[1] === SENDER_REPORT;
  const [start, count] = [isSender ? 28 : 8, compound[0] - 0x80];
  const description = compound.subarray(4 + 4 * compound.readUInt16BE(2));
  const sound =
    (isSender || compound[1] === RECEIVER_REPORT) &&
    start + 24 * count + description.length === compound.length &&
    description.readUInt32BE(0) === 0x81ca0000 + description.length / 4 - 1 &&
    description.readUInt32BE(4) === at(4) &&
    description[8] === 1 &&
    description[10 + description[9]] === 0;
  if (!sound) throw new Error(`not a report with a CNAME: ${compound.toString('hex')}`);
  return {
    ssrc: at(4),
    sender: isSender ? { compactTime: at(10), timestamp: at(16), packets: at(20), octets: at(24) } : undefined,
    blocks: Array.from({ length: count }, (_, index) => start + 24 * index).map((block) => ({
      ssrc: at(block),
      fractionLost: compound[block + 4],
      lost: compound.readIntBE(block + 5, 3),
      highestSequence: at(block + 8),
      jitter: at(block + 12),
      lastReport: at(block + 16),
      delay: at(block + 20),
    })),
    cname: description.toString('utf8', 10, 10 + description[9]),
  };
}
