import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';
import { SystemFetcher } from '../document/fetcher.js';
import { DocumentError } from '../document/position.js';
import { Sandbox } from '../document/script/sandbox.js';
import { Grammars } from '../grammar/grammars.js';
import { systemClock } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';

export const grammarCommand = new Command('grammar')
  .description("print a phrase's interpretation as JSON")
  .argument('<file>', 'an SRGS file or URL, with #rule for a rule other than the root, or a builtin: URI')
  .argument('<text...>', 'words, or keys')
  .action(grammar);

async function grammar(file: string, words: string[]): Promise<void> {
  const fetcher = new SystemFetcher(systemClock);
  const { url, name } = locate(file);
  const text = words.join(' ');
  try {
    const grammar = await new Grammars(fetcher, new Sandbox()).load({ url });
    const { complete, extensible } = grammar.match(text);
    if (!complete && !grammar.foreign)
      throw new UserError(`no match${extensible ? ': the grammar expects more after this' : ''}`);
    console.log(JSON.stringify((await grammar.interpret(text)) ?? null));
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error;
    throw new UserError(error.message.replaceAll(url.href.replace(/#.*/, ''), () => name));
  } finally {
    await fetcher.close();
  }
}

/** The URL, and the file as the user named it. */
function locate(file: string): { url: URL; name: string } {
  const isFile = existsSync(file);
  const name = isFile ? file : file.replace(/#[^#/]*$/, '');
  if (!isFile && /^(https?|file|builtin):/i.test(file) && URL.canParse(file)) return { url: new URL(file), name };
  return { url: new URL(file.slice(name.length), pathToFileURL(name)), name };
}
