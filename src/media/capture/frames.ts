// The two file formats of packet captures: pcap and pcapng.
import type { ByteReader } from './byte-reader.js';

export interface CapturedFrame {
  readonly linkType: number;
  readonly seconds: number;
  readonly bytes: Buffer;
}

const SECTION = '0a0d0d0a';
const PCAP_MAGICS = new Map([
  ['d4c3b2a1', { little: true, tick: 1e-6 }],
  ['a1b2c3d4', { little: false, tick: 1e-6 }],
  ['4d3cb2a1', { little: true, tick: 1e-9 }],
  ['a1b23c4d', { little: false, tick: 1e-9 }],
]);
const BLOCK = { interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };
const TIME_RESOLUTION_OPTION = 9;

export function isCapture(reader: ByteReader): boolean {
  const magic = reader.peek(4).toString('hex');
  return magic === SECTION || PCAP_MAGICS.has(magic);
}

export function readFrames(reader: ByteReader): Generator<CapturedFrame> {
  const pcap = PCAP_MAGICS.get(reader.peek(4).toString('hex'));
  return pcap ? readPcap(reader, pcap.little, pcap.tick) : readPcapng(reader);
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function* readPcap(reader: ByteReader, little: boolean, tick: number): Generator<CapturedFrame> {
  const linkType = viewOf(reader.take(24)).getUint32(20, little) & 0xffff;
  while (!reader.atEnd) {
    const header = viewOf(reader.take(16));
    const seconds = header.getUint32(0, little) + header.getUint32(4, little) * tick;
    yield { linkType, seconds, bytes: reader.take(header.getUint32(8, little)) };
  }
}

function* readPcapng(reader: ByteReader): Generator<CapturedFrame> {
  let little = true;
  let interfaces: { linkType: number; tick: number }[] = [];
  let seconds = 0;
  while (!reader.atEnd) {
    const head = reader.take(8);
    if (head.toString('hex', 0, 4) === SECTION) {
      little = reader.peek(1)[0] === 0x4d;
      interfaces = [];
    }
    const [type, length] = [viewOf(head).getUint32(0, little), viewOf(head).getUint32(4, little)];
    if (length < 12 || length % 4 !== 0) throw reader.damaged();
    const bytes = reader.take(length - 8).subarray(0, -4);
    const body = viewOf(bytes);
    if (type === BLOCK.interface) {
      if (bytes.length < 8) throw reader.damaged();
      interfaces.push({ linkType: body.getUint16(0, little), tick: timeResolution(body, little) });
    } else if (type === BLOCK.packet || type === BLOCK.oldPacket) {
      if (bytes.length < 20) throw reader.damaged();
      const source = interfaces[type === BLOCK.packet ? body.getUint32(0, little) : body.getUint16(0, little)];
      if (!source) throw reader.damaged();
      seconds = (body.getUint32(4, little) * 2 ** 32 + body.getUint32(8, little)) * source.tick;
      yield { linkType: source.linkType, seconds, bytes: bytes.subarray(20, 20 + body.getUint32(12, little)) };
    } else if (type === BLOCK.simplePacket && interfaces[0]) {
      yield { linkType: interfaces[0].linkType, seconds, bytes: bytes.subarray(4) };
    }
  }
}

function timeResolution(body: DataView, little: boolean): number {
  for (let at = 8; at + 5 <= body.byteLength; at += 4 + Math.ceil(body.getUint16(at + 2, little) / 4) * 4) {
    if (body.getUint16(at, little) !== TIME_RESOLUTION_OPTION) continue;
    const exponent = body.getUint8(at + 4);
    return exponent < 128 ? 10 ** -exponent : 2 ** (128 - exponent);
  }
  return 1e-6;
}
