import { sequences } from '../../grammar/sequences.js';
import { sleep } from '../../runtime/clock.js';
import { type Dialog, type DialogType, urlOf } from '../dialog.js';
import type { PromptPart } from '../prompt.js';
import type { PromptRenderer } from '../prompt-renderer.js';
import { Options } from './options.js';

const ANY_KEY = sequences(Object.fromEntries([...'0123456789*#ABCD'].map((key) => [key, key])));
const ONE_KEY = { grammars: [ANY_KEY], timeout: 0, interDigitTimeout: 0, terminatorTimeout: 0, terminator: '' };
/** An empty prompt that repeats must not spin. */
const SHORTEST_ROUND = 200;

export const speakText: DialogType = {
  prepare: async (source) => play({ kind: 'text', text: source.src }, new Options(source)),
};

/** The file is loaded first, so that a bad one is an error and not silence. */
export function playAudio(renderer: PromptRenderer): DialogType {
  return {
    async prepare(source) {
      const options = new Options(source);
      return play({ kind: 'clip', samples: await renderer.load({ ...source.request, url: urlOf(source) }) }, options);
    },
  };
}

function play(part: PromptPart, options: Options): Dialog {
  const [repeat, bargeIn] = [options.flag('repeat', false), options.flag('bargein', false)];
  return {
    async run({ conversation, clock, signal }) {
      do {
        const start = clock.now();
        conversation.queue({ parts: [part], bargeIn });
        if (!repeat && !bargeIn) break;
        const input = await conversation.listen(ONE_KEY);
        if (input.type === 'match' && bargeIn) return { key: input.candidates[0]?.utterance };
        if (clock.now() - start < SHORTEST_ROUND) await sleep(clock, SHORTEST_ROUND, signal);
      } while (repeat && !conversation.ended);
      await conversation.finish();
      return {};
    },
  };
}
