// Writes packet captures, apart from the product's reader.

function fields(little, ...pairs) {
  return Buffer.concat(
    pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes[little ? 'writeUIntLE' : 'writeUIntBE'](value, 0, width);
      return bytes;
    }),
  );
}

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

export const LINKS = {
  ethernet: [1, (type) => hex(`${'00'.repeat(12)}${type}`)],
  vlan: [1, (type) => hex(`${'00'.repeat(12)}8100 0005 ${type}`)],
  linuxAny: [113, (type) => hex(`${'00'.repeat(14)}${type}`)],
  linuxAny2: [276, (type) => hex(`${type}${'00'.repeat(18)}`)],
  loopback: [0, () => hex('02000000')],
  raw: [101, () => hex('')],
};

function frame({ payload, from = 4000, to = 5000 }, { link, ipv6 }) {
  const udp = Buffer.concat([fields(false, [2, from], [2, to], [2, payload.length + 8], [2, 0]), payload]);
  const loopback6 = `${'00'.repeat(15)}01`;
  const ip = ipv6
    ? [hex('60000000'), fields(false, [2, udp.length]), hex(`1140 ${loopback6} ${loopback6}`)]
    : [hex('4500'), fields(false, [2, udp.length + 20]), hex('0000 4000 4011 0000 7f000001 7f000002')];
  return Buffer.concat([link[1](ipv6 ? '86dd' : '0800'), ...ip, udp]);
}

/** Each datagram has a `payload`, its time in `milliseconds`, and perhaps ports. */
export function pcap(datagrams, { link = LINKS.ethernet, ipv6, little = true, nano, snap = 65_535 } = {}) {
  const records = datagrams.flatMap((datagram) => {
    const whole = frame(datagram, { link, ipv6 });
    const [bytes, { milliseconds }] = [whole.subarray(0, snap), datagram];
    const fraction = (milliseconds % 1000) * (nano ? 1e6 : 1e3);
    const seconds = 1.7e9 + Math.floor(milliseconds / 1000);
    return [fields(little, [4, seconds], [4, fraction], [4, bytes.length], [4, whole.length]), bytes];
  });
  const magic = nano ? 0xa1b23c4d : 0xa1b2c3d4;
  return Buffer.concat([
    fields(little, [4, magic], [2, 2], [2, 4], [4, 0], [4, 0], [4, snap], [4, link[0]]),
    ...records,
  ]);
}

/** With times in milliseconds, by the interface's resolution option. */
export function pcapng(datagrams, { link = LINKS.ethernet, ipv6, little = true } = {}) {
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts);
    const padding = Buffer.alloc(-body.length & 3);
    const length = [4, 12 + body.length + padding.length];
    return Buffer.concat([fields(little, [4, type], length), body, padding, fields(little, length)]);
  };
  return Buffer.concat([
    block(0x0a0d0d0a, fields(little, [4, 0x1a2b3c4d], [2, 1], [2, 0]), Buffer.alloc(8, 0xff)),
    block(1, fields(little, [2, link[0]], [2, 0], [4, 0], [2, 9], [2, 1], [1, 3], [3, 0], [4, 0])),
    block(0xbad, hex('0102')),
    ...datagrams.map((datagram) => {
      const bytes = frame(datagram, { link, ipv6 });
      const head = [
        [4, 0],
        [4, 400],
        [4, datagram.milliseconds],
        [4, bytes.length],
        [4, bytes.length],
      ];
      return block(6, fields(little, ...head), bytes);
    }),
  ]);
}
