/** Just enough of the WebAssembly binary format to walk a module's code and write it back. */

export const Op = {
  unreachable: 0x00,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  globalGet: 0x23,
  globalSet: 0x24,
  const: 0x41,
  lessThan: 0x48,
  subtract: 0x6b,
  shiftRight: 0x76,
  memoryCopy: 0xfc0a,
  memoryFill: 0xfc0b,
} as const;

const BRANCH_TABLE = 0x0e;
const FLOAT_CONST = 0x43;
const DOUBLE_CONST = 0x44;
const PREFIX = 0xfc;

/** Ranges of opcodes, and how many numbers follow each. */
const OPERANDS: readonly (readonly [first: number, last: number, count: number])[] = [
  [0x00, 0x01, 0], // unreachable, nop
  [0x02, 0x04, 1], // block, loop, if
  [0x05, 0x05, 0], // else
  [0x0b, 0x0b, 0], // end
  [0x0c, 0x0d, 1], // br, br_if
  [0x0f, 0x0f, 0], // return
  [0x10, 0x10, 1], // call
  [0x11, 0x11, 2], // call_indirect
  [0x1a, 0x1b, 0], // drop, select
  [0x20, 0x24, 1], // locals and globals
  [0x28, 0x3e, 2], // loads and stores
  [0x3f, 0x42, 1], // memory.size, memory.grow, integer constants
  [0x45, 0xc4, 0], // arithmetic
  [0xfc00, 0xfc07, 0], // saturating conversions
  [0xfc08, 0xfc08, 2], // memory.init
  [0xfc09, 0xfc09, 1], // data.drop
  [0xfc0a, 0xfc0a, 2], // memory.copy
  [0xfc0b, 0xfc0b, 1], // memory.fill
];
const OPERAND_COUNTS = new Map(
  OPERANDS.flatMap(([first, last, count]) => Array.from({ length: last - first + 1 }, (_, n) => [first + n, count])),
);

export class Reader {
  offset = 0;

  constructor(readonly bytes: Buffer) {}

  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  byte(): number {
    return this.bytes.readUInt8(this.offset++);
  }

  /** An unsigned LEB128 number. */
  number(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  /** Bytes that follow their length. */
  sized(): Buffer {
    const length = this.number();
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  skipNumbers(count: number): void {
    for (let left = count; left > 0; left--) this.number();
  }

  /** Steps over one instruction, and gives its opcode. */
  instruction(): number {
    const first = this.byte();
    const opcode = first === PREFIX ? (PREFIX << 8) | this.number() : first;
    const operands = OPERAND_COUNTS.get(opcode);
    if (operands !== undefined) this.skipNumbers(operands);
    else if (opcode === BRANCH_TABLE) this.skipNumbers(this.number() + 1);
    else if (opcode === FLOAT_CONST) this.offset += 4;
    else if (opcode === DOUBLE_CONST) this.offset += 8;
    else throw new Error(`the WebAssembly opcode 0x${opcode.toString(16)} is not known`);
    return opcode;
  }
}

export function encodeNumber(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...encodeNumber(value >>> 7)];
}

export function encodeSized(bytes: Buffer): Buffer {
  return Buffer.concat([Buffer.from(encodeNumber(bytes.length)), bytes]);
}
