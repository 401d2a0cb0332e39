// Real speech and music with no keys in it, from Debian's packages of Asterisk's sounds.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { samplesOf } from './audio.js';

const ROOT = '/usr/share/asterisk';
const FOLDERS = {
  en: 'sounds/en_US_f_Allison',
  es: 'sounds/es_MX_f_Allison',
  fr: 'sounds/fr_CA_f_June',
  it: 'sounds/it_IT_m_Carlo',
  ru: 'sounds/ru_RU_f_IvrvoiceRU',
  music: 'moh',
};
/** Beeps, chimes, animals and silence, which lie among the prompts. */
const NOT_SPEECH = /beep|2tone|confbridge-(join|leave)|monkeys|silence\//;

export const VOICES = ['en', 'es', 'fr', 'it', 'ru'];

/** The tap options that skip a test where any of these sets is missing. */
export function needsRecordings(...sets) {
  const missing = sets.filter((set) => !existsSync(`${ROOT}/${FOLDERS[set]}`));
  const packages = missing.map((set) => `asterisk-${set === 'music' ? 'moh-opsound' : `core-sounds-${set}`}-wav`);
  return { skip: missing.length > 0 && `recordings are not installed (Debian: ${packages.join(' ')})` };
}

export const recording = (set, name) => samplesOf(readFileSync(`${ROOT}/${FOLDERS[set]}/${name}`));

export function recordingNames(set) {
  return readdirSync(`${ROOT}/${FOLDERS[set]}`, { recursive: true })
    .filter((name) => name.endsWith('.wav'))
    .sort();
}

/** Every file of one set, and only those that are speech. */
export const recordings = (set) => recordingNames(set).map((name) => recording(set, name));
export const speech = (set) =>
  recordingNames(set)
    .filter((name) => !NOT_SPEECH.test(name))
    .map((name) => recording(set, name))
    .filter(({ length }) => length > 0);
