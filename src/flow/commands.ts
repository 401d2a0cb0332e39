import type { Command } from './call.js';
import { checkedKey } from './choices.js';
import { Leaving } from './endings.js';

type Scope = Readonly<Record<string, Command>>;

export interface ActiveCommand {
  readonly name: string;
  readonly phrases: readonly string[];
  readonly key?: string;
  readonly run: () => unknown;
}

/** The scopes that a flow is in. */
export class Commands {
  /** The narrowest first. Each entry has an identity of its own, since one scope may be entered twice. */
  #entries: { readonly scope: Scope }[] = [];
  readonly #running = new Set<Command>();

  async within<Result>(scope: Scope, body: () => Promise<Result>): Promise<Result | string> {
    for (const [name, { key }] of Object.entries(scope)) if (key !== undefined) checkedKey(key, name);
    const entry = { scope };
    this.#entries.unshift(entry);
    try {
      return await body();
    } catch (error) {
      if (error instanceof Leaving && error.scope === entry) return error.command;
      throw error;
    } finally {
      this.#entries = this.#entries.filter((other) => other !== entry);
    }
  }

  /** The narrowest first, and `standard` last. A command hides any wider one of its name, and takes what it lacks from the standard one. */
  active(standard: readonly ActiveCommand[]): ActiveCommand[] {
    const scoped = this.#entries.flatMap((entry) =>
      Object.entries(entry.scope)
        .filter(([, command]) => !this.#running.has(command))
        .map(([name, command]): ActiveCommand => {
          const usual = standard.find((one) => one.name === name);
          const phrases = [name, ...(command.phrases ?? usual?.phrases ?? [])];
          return { name, phrases, key: command.key ?? usual?.key, run: () => this.#run(command, entry, name) };
        }),
    );
    return [...scoped, ...standard].filter(
      ({ name }, index, all) => all.findIndex((one) => one.name === name) === index,
    );
  }

  async #run(command: Command, entry: object, name: string): Promise<void> {
    if (!command.run) throw new Leaving(entry, name);
    this.#running.add(command);
    try {
      await command.run();
    } finally {
      this.#running.delete(command);
    }
  }
}
