import { builtinGrammar, GrammarError } from '../../grammar/builtin.js';
import type { Grammar } from '../../grammar/grammar.js';
import type { DialogType } from '../dialog.js';
import { Options } from './options.js';

/** Asks once. Its source is a built-in grammar, such as `digits?length=4`. */
export const collectDigits: DialogType = {
  async prepare(source) {
    const options = new Options(source);
    const prompt = { parts: options.prompt, bargeIn: options.flag('bargein', true) };
    const request = {
      grammars: [grammarOf(source.src, options)],
      timeout: options.time('timeout', '5s'),
      interDigitTimeout: options.time('interdigittimeout', '3s'),
      terminatorTimeout: 0,
      terminator: options.keys('termchar', '#'),
      secret: options.flag('secret', false),
    };
    if (request.terminator.length > 1) options.fail('termchar must be one key, or none');
    return {
      async run({ conversation, hide }) {
        conversation.queue(prompt);
        const input = await conversation.listen(request);
        const digits = 'candidates' in input ? input.candidates[0]?.utterance : '';
        if (request.secret) hide(digits);
        return { result: input.type, digits };
      },
    };
  },
};

function grammarOf(type: string, options: Options): Grammar {
  try {
    return builtinGrammar(type) ?? options.fail("src is not a type of input such as 'digits?length=4'");
  } catch (error) {
    if (error instanceof GrammarError) options.fail(error.message);
    throw error;
  }
}
