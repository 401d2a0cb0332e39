import { encodeNumber, encodeSized, Op, Reader } from './wasm-binary.js';

const HEADER_BYTES = 8;
const GLOBAL_SECTION = 6;
const EXPORT_SECTION = 7;
const CODE_SECTION = 10;

/** Indexes of globals. QuickJS has only the first, and the others are added. */
const STACK_POINTER = 0;
const FUEL = 1;
const SCRATCH = 2;

/** A mutable i32 that starts as 2^31 - 1, so that start-up needs no refuelling. */
const NEW_GLOBAL = Buffer.from([0x7f, 0x01, Op.const, 0xff, 0xff, 0xff, 0xff, 0x07, Op.end]);
const GLOBAL_EXPORT = 0x03;
const NO_RESULT = 0x40;

/** `if (--fuel < 0) trap` */
const BURN_ONE = Buffer.from(
  [
    [Op.globalGet, FUEL, Op.const, 1, Op.subtract, Op.globalSet, FUEL],
    [Op.globalGet, FUEL, Op.const, 0, Op.lessThan],
    [Op.if, NO_RESULT, Op.unreachable, Op.end],
  ].flat(),
);

/** `fuel -= length >> 4`, where the length is on top of the stack and stays there. */
const BURN_BY_LENGTH = Buffer.from(
  [
    [Op.globalSet, SCRATCH],
    [Op.globalGet, FUEL, Op.globalGet, SCRATCH, Op.const, 4, Op.shiftRight, Op.subtract, Op.globalSet, FUEL],
    [Op.globalGet, SCRATCH],
  ].flat(),
);

/** What a metered module exports besides its own. */
export interface Gauges {
  readonly fuel: WebAssembly.Global<'i32'>;
  readonly stackPointer: WebAssembly.Global<'i32'>;
}

/**
 * Rewrites QuickJS's module so that each call, loop turn and 16 bytes copied burns a unit of fuel,
 * and running out is a trap. Unlike QuickJS's own interrupt, this reaches into every built-in.
 */
export function addMeter(module: Buffer): Buffer {
  const parts = [module.subarray(0, HEADER_BYTES)];
  const reader = new Reader(module.subarray(HEADER_BYTES));
  while (!reader.done) {
    const id = reader.byte();
    parts.push(Buffer.of(id), encodeSized(rewriteSection(id, reader.sized())));
  }
  return Buffer.concat(parts);
}

function rewriteSection(id: number, section: Buffer): Buffer {
  switch (id) {
    case GLOBAL_SECTION:
      if (new Reader(section).number() !== FUEL) throw new Error('QuickJS has more globals than its stack pointer');
      return append(section, [NEW_GLOBAL, NEW_GLOBAL]);
    case EXPORT_SECTION:
      return append(section, [exportOf('fuel', FUEL), exportOf('stackPointer', STACK_POINTER)]);
    case CODE_SECTION: {
      const reader = new Reader(section);
      const bodies = Array.from({ length: reader.number() }, () => encodeSized(meterFunction(reader.sized())));
      return Buffer.concat([Buffer.from(encodeNumber(bodies.length)), ...bodies]);
    }
    default:
      return section;
  }
}

function append(list: Buffer, items: Buffer[]): Buffer {
  const reader = new Reader(list);
  const count = reader.number() + items.length;
  return Buffer.concat([Buffer.from(encodeNumber(count)), list.subarray(reader.offset), ...items]);
}

function exportOf(name: keyof Gauges, global: number): Buffer {
  return Buffer.concat([encodeSized(Buffer.from(name)), Buffer.of(GLOBAL_EXPORT, global)]);
}

function meterFunction(body: Buffer): Buffer {
  const reader = new Reader(body);
  const parts: Buffer[] = [];
  let copied = 0;
  const insert = (offset: number, code: Buffer): void => {
    parts.push(body.subarray(copied, offset), code);
    copied = offset;
  };
  // Each group of locals is a count and a type.
  reader.skipNumbers(2 * reader.number());
  insert(reader.offset, BURN_ONE);
  while (!reader.done) {
    const start = reader.offset;
    const opcode = reader.instruction();
    if (opcode === Op.loop) insert(reader.offset, BURN_ONE);
    else if (opcode === Op.memoryCopy || opcode === Op.memoryFill) insert(start, BURN_BY_LENGTH);
  }
  return Buffer.concat([...parts, body.subarray(copied)]);
}
