import { EmbeddedVoice } from '../../dist/speech/embedded/voice.js';
import { shareHeard } from './audio.js';

/** How like each of the demo's prompts the audio is, when the caller entered 2468. */
export async function demoPromptsIn(samples) {
  const voice = new EmbeddedVoice();
  const texts = {
    menu: 'To enter digits and hear them read back, press 1. To hang up, press 2.',
    readBack: 'You entered 2 4 6 8.',
    wrongReadBack: 'You entered 2 4 6 9.',
    goodbye: 'Goodbye.',
  };
  const heard = [];
  for (const [name, text] of Object.entries(texts)) {
    if (shareHeard(samples, await voice.speak(text)) > 0.8) heard.push(name);
  }
  await voice.close();
  return heard;
}
