// The two ends of `tipring call`: the lines that it reads, and the events that it prints.
import { createInterface } from 'node:readline';
import { messageOf } from '../runtime/errors.js';
import { printable } from '../runtime/log.js';
import { type Action, readAction } from './script-line.js';
import { CALLER, describeEntry, type Entry } from './transcript.js';

export class Terminal {
  readonly #json: boolean;
  readonly #input = createInterface({ input: process.stdin, terminal: false });
  readonly #lines = this.#input[Symbol.asyncIterator]();
  #unread = false;

  constructor(json = false) {
    this.#json = json;
    // A call that nobody follows ends, whatever input is left.
    process.stdout.once('error', () => {
      this.#unread = true;
      this.close();
    });
  }

  /** With JSON, standard output has the events and nothing else. */
  show(entry: Entry): void {
    const { kind, text, party } = entry;
    if (kind === 'warning' || kind === 'error') console.error(printable(`${kind}: ${text}`));
    else if (!this.#json) console.log(describeEntry(entry));
    else if (kind === 'prompt' || kind === 'log') console.log(JSON.stringify({ event: kind, text, ...named(party) }));
  }

  /** Words for a person, which JSON has no event for. */
  remark(words: string): void {
    if (!this.#json) console.log(printable(words));
  }

  /** Gives nothing at the end of input. A person gets to try again after a slip, and a script fails. */
  async ask(party = CALLER): Promise<Action | undefined> {
    if (this.#json) console.log(JSON.stringify({ event: 'listening', ...named(party) }));
    this.remark(`Your turn${party === CALLER ? '' : ` as ${party}`} (press KEYS, say TEXT, silence or hangup):`);
    for (let line = await this.#lines.next(); !line.done && !this.#unread; line = await this.#lines.next()) {
      try {
        const action = readAction(line.value);
        if (action) return action;
      } catch (error) {
        if (!process.stdin.isTTY) throw error;
        console.error(messageOf(error));
      }
    }
    return undefined;
  }

  ended(words: string): void {
    console.log(this.#json ? JSON.stringify({ event: 'ended' }) : words);
  }

  close(): void {
    this.#input.close();
  }
}

function named(party = CALLER): { party?: string } {
  return party === CALLER ? {} : { party };
}
