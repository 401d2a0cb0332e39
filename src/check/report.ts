import { relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { byPosition, type Findings } from '../document/findings.js';
import { describeUrl } from '../document/position.js';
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
    const lines = [...errors, ...warned].map((finding) => ({ ...finding, file: this.#nameOf(finding.position.url) }));
    lines.sort((a, b) => a.file.localeCompare(b.file) || byPosition(a, b));
    for (const { file, position, problem } of lines)
      this.print(
        `${[file, position.line, position.column].filter((part) => part !== undefined).join(':')}: ${problem}`,
      );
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

/** From the working folder, if it is within that. */
function pathOf(url: URL): string | undefined {
  try {
    const path = fileURLToPath(url);
    return relative('', path).startsWith('..') ? path : relative('', path);
  } catch {
    return undefined;
  }
}
