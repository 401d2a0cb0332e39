import { closeSync, fstatSync, readSync, writeSync } from 'node:fs';
import { openPrivate } from './layout.js';

const NEWLINE = 0x0a;

/** Adds one line to a file, in as many tries as the disk needs. */
export class Appender {
  readonly #path: string;
  readonly #line: Buffer;
  #written = 0;
  /** The file's size after the last of our bytes. */
  #end = -1;

  constructor(path: string, line: string) {
    this.#path = path;
    this.#line = Buffer.from(line);
  }

  /** If this throws, the next try goes on from the byte that it reached, and so leaves no torn line. */
  write(): void {
    const file = openPrivate(this.#path, 'a+');
    try {
      const { size } = fstatSync(file);
      if (size !== this.#end) {
        this.#written = 0;
        this.#end = size + (endsLine(file, size) ? 0 : writeSync(file, '\n'));
      }
      while (this.#written < this.#line.length) {
        const count = writeSync(file, this.#line, this.#written);
        this.#written += count;
        this.#end += count;
      }
    } finally {
      closeSync(file);
    }
  }
}

function endsLine(file: number, size: number): boolean {
  const last = Buffer.alloc(1, NEWLINE);
  if (size > 0) readSync(file, last, 0, 1, size - 1);
  return last[0] === NEWLINE;
}
