import type { Fetcher } from '../../document/resource.js';
import type { DialogType } from '../dialog.js';
import type { PromptRenderer } from '../prompt-renderer.js';
import { collectDigits } from './collect.js';
import { playAudio, speakText } from './play.js';
import { recordAudio } from './record.js';

/** Dialogs that need no document, by media type. */
export function builtInDialogs(renderer: PromptRenderer, fetcher: Fetcher): [string, DialogType][] {
  return [
    ['audio/*', playAudio(renderer)],
    ['text/plain', speakText],
    ['application/x-collect', collectDigits],
    ['application/x-record', recordAudio(fetcher)],
  ];
}
