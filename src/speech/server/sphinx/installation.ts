import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const MODELS = '/usr/share/pocketsphinx/model/en-us';

export const PROGRAM = 'pocketsphinx_batch';
export const ACOUSTIC_MODEL = `${MODELS}/en-us`;
export const DICTIONARY = `${MODELS}/cmudict-en-us.dict`;

/** Whether Debian's `pocketsphinx` and `pocketsphinx-en-us` are both there. */
export function hasPocketsphinx(): boolean {
  const onPath = (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, PROGRAM)));
  return onPath && existsSync(ACOUSTIC_MODEL) && existsSync(DICTIONARY);
}
