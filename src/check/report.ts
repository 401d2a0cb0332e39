import { relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { byPosition, type Findings } from '../document/findings.js';
import { describeUrl, type Position } from '../document/position.js';
import { printable } from '../runtime/log.js';
import { isUrl } from './files.js';

/** Prints each finding once, with files named as the user named them. */
export class Report {
  readonly #names = new Map<string, string>();
  readonly #printed = new Set<string>();
  readonly #write: (line: string) => void;
  failed = false;

  constructor(write: (line: string) => void) {
    this.#write = write;
  }

  /** The URL of an argument, whose spelling is remembered. */
  name(target: string): URL {
    if (isUrl(target)) return new URL(target);
    const url = pathToFileURL(target);
    this.#names.set(url.href, target);
    return url;
  }

  add({ errors, warnings }: Findings): void {
    const warned = warnings.map(({ position, problem }) => ({ position, problem: `warning: ${problem}` }));
    for (const { position, problem } of [...errors, ...warned].sort((a, b) => byFile(a, b) || byPosition(a, b))) {
      const place = [this.#nameOf(position.url), position.line, position.column].filter((part) => part !== undefined);
      const words = problem.replace(/file:\/\/\/[^\s"]+/g, (href) => this.#nameOf(new URL(href)));
      this.print(`${place.join(':')}: ${words}`);
    }
    this.failed ||= errors.length > 0;
  }

  error(line: string): void {
    this.failed = true;
    this.print(line);
  }

  print(line: string): void {
    if (!this.#printed.has(line)) this.#write(printable(line));
    this.#printed.add(line);
  }

  #nameOf(url: URL): string {
    const address = describeUrl(url);
    return this.#names.get(address) ?? pathOf(url) ?? address;
  }
}

function byFile(a: { position: Position }, b: { position: Position }): number {
  return describeUrl(a.position.url).localeCompare(describeUrl(b.position.url));
}

/** From the working folder, if it is within that. */
function pathOf(url: URL): string | undefined {
  try {
    const path = fileURLToPath(url);
    return relative('', path).startsWith('..') ? path : relative('', path);
  } catch {
    return undefined;
  }
}
