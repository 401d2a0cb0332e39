import type { Keyword } from './keywords.js';
import type { Setting } from './lines.js';
import { brief, type Report } from './report.js';

/** One entry of the file. It knows which of its settings were read, so that the rest can be listed. */
export class Entry {
  /** Its first line, which gives its kind and name. */
  readonly head: Setting;
  readonly settings: Setting[] = [];
  /** Whether the configuration holds something of it. */
  imported = false;
  /** Why it does not, where there is more to say than for any entry of its kind. */
  problem?: string;
  readonly #read = new Set<Setting>();
  readonly #report: Report;

  constructor(head: Setting, report: Report) {
    this.head = head;
    this.#report = report;
  }

  get kind(): string {
    return this.head.key;
  }

  get name(): string {
    return this.head.value;
  }

  /** Such as `AppName=menu`. */
  get title(): string {
    return `${this.kind}=${brief(this.name)}`;
  }

  get enabled(): boolean {
    return this.flag('Enabled') ?? true;
  }

  get unread(): Setting[] {
    return this.settings.filter((setting) => !this.#read.has(setting));
  }

  /** Looks without reading. */
  has(key: Keyword): boolean {
    return this.settings.some((setting) => setting.key === key);
  }

  /** Whoever reads a setting either imports it or notes why not. */
  all(key: Keyword): Setting[] {
    const settings = this.settings.filter((setting) => setting.key === key && setting.value !== '');
    for (const setting of settings) this.#read.add(setting);
    return settings;
  }

  /** The last, if there are several. */
  one(key: Keyword): Setting | undefined {
    const settings = this.all(key);
    const last = settings.pop();
    for (const earlier of settings) this.#report.note(earlier, `${key}: the one on line ${last?.line} replaces it`);
    return last;
  }

  flag(key: Keyword): boolean | undefined {
    const setting = this.one(key);
    return setting && (flagOf(setting.value) ?? this.#report.fail(setting, `${key} must be yes or no`));
  }
}

export function flagOf(value: string): boolean | undefined {
  if (/^(y|yes|true|on|1)$/i.test(value)) return true;
  return /^(n|no|false|off|0)$/i.test(value) ? false : undefined;
}
