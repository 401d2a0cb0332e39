import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, ftruncateSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ACOUSTIC_MODEL, PROGRAM } from './installation.js';

/** The child's descriptors, from 3 on. It opens each anew, as /dev/fd/N. */
const FILES = ['orders', 'results', 'grammarList', 'grammar', 'audio', 'dictionary', 'transform'] as const;
type Files = Record<(typeof FILES)[number], number>;
const numberOf = (file: keyof Files): number => 3 + FILES.indexOf(file);

/** It reads a grammar's name for each utterance from a list, so its life has to have a length. */
const LIFETIME_UTTERANCES = 10_000;

/**
 * One `pocketsphinx_batch`, which keeps its model loaded and takes an utterance at a time.
 * It takes its list of utterances for a file, but that is a FIFO to which we add a line for each.
 */
export class BatchProcess {
  readonly #files: Files;
  readonly #child: ChildProcess;
  readonly #results: Socket;
  #waiting?: { resolve(words: string[]): void; reject(error: Error): void };
  #utterances = 0;
  #complaint = '';
  #closed = false;

  constructor(dictionary: Uint8Array, transform: string) {
    this.#files = openNamelessFiles();
    overwrite(this.#files.dictionary, dictionary);
    overwrite(this.#files.transform, Buffer.from(transform));
    overwrite(this.#files.grammarList, Buffer.from(`${numberOf('grammar')}\n`.repeat(LIFETIME_UTTERANCES)));
    // By way of setpriv, the kernel ends it when we end, however we do.
    this.#child = spawn('setpriv', ['--pdeathsig', 'KILL', PROGRAM, ...programArguments()], {
      stdio: ['ignore', 'ignore', 'pipe', ...FILES.map((file) => this.#files[file])],
    });
    this.#child.on('error', (error) => this.close(`could not be started (${error.message})`));
    this.#child.on('close', (code, signal) => this.close(`ended with ${signal ?? code} ${this.#complaint}`.trim()));
    this.#child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.#complaint = /^(?:ERROR|FATAL|setpriv).*/m.exec(text)?.[0] ?? this.#complaint;
    });
    this.#results = new Socket({ fd: this.#files.results, writable: false });
    createInterface(this.#results).on('line', (line) => {
      // A line is the words, and then the utterance's name and score in brackets.
      this.#waiting?.resolve(line.slice(0, line.lastIndexOf('(')).split(' ').filter(Boolean));
      this.#waiting = undefined;
    });
  }

  get usable(): boolean {
    return !this.#closed && this.#utterances < LIFETIME_UTTERANCES;
  }

  /** The words on the best path through an FSG, for 16 kHz audio. */
  decode({ buffer, byteOffset, byteLength }: Int16Array, fsg: string): Promise<string[]> {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      this.#utterances++;
      this.#complaint = '';
      overwrite(this.#files.grammar, Buffer.from(fsg));
      overwrite(this.#files.audio, new Uint8Array(buffer, byteOffset, byteLength));
      writeSync(this.#files.orders, `${numberOf('audio')}\n`);
    });
  }

  close(why = 'was stopped'): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#child.kill('SIGKILL');
    this.#results.destroy();
    for (const file of FILES) if (file !== 'results') closeSync(this.#files[file]);
    this.#waiting?.reject(new Error(`pocketsphinx ${why}`));
  }
}

function programArguments(): string[] {
  const path = (file: keyof Files): string => `/dev/fd/${numberOf(file)}`;
  return Object.entries({
    '-hmm': ACOUSTIC_MODEL,
    '-dict': path('dictionary'),
    '-mllr': path('transform'),
    '-ctl': path('orders'),
    '-hyp': path('results'),
    '-fsgctl': path('grammarList'),
    '-fsgdir': '/dev/fd',
    '-cepdir': '/dev/fd',
    '-cepext': '',
    '-adcin': 'yes',
    // The utterance is cut out already, and the noise estimate would carry over from one caller to the next.
    '-remove_silence': 'no',
    '-remove_noise': 'no',
    // The lattice pass may leave the grammar.
    '-bestpath': 'no',
  }).flat();
}

/** The files lose their names at once, so that no speech stays on the disk after a crash. */
function openNamelessFiles(): Files {
  const folder = mkdtempSync(join(tmpdir(), 'tipring-'));
  try {
    // Node's own pipes are sockets, which a program cannot open by name.
    execFileSync('mkfifo', [join(folder, 'orders'), join(folder, 'results')]);
    const open = (file: string): number => openSync(join(folder, file), constants.O_RDWR | constants.O_CREAT);
    return Object.fromEntries(FILES.map((file) => [file, open(file)])) as Files;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function overwrite(descriptor: number, bytes: Uint8Array): void {
  writeSync(descriptor, bytes, 0, bytes.length, 0);
  ftruncateSync(descriptor, bytes.length);
}
