import { readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'yaml';
import { loadConfiguration } from '../../../dist/gateway/config/load.js';
import { convertCff } from '../../../dist/gateway/websphere/convert.js';
import { folderOf } from '../../support/groups.js';

export const HARBOUR = readFileSync(new URL('harbour.cff', import.meta.url), 'utf8');
export const VOICELET = 'com.ibm.wvr.vxml2.DTVoicelet2';

const RESULT = `${folderOf()}/tipring.yaml`;

export const entry = (head, ...settings) => `${[head, ...settings, ';'].join('\n')}\n`;
export const app = (name, uri, ...more) =>
  entry(`AppName=${name}`, `AppClass=${VOICELET}`, `Parameter=URI,${uri}`, ...more);
export const node = (...settings) => entry('NodeName=main', 'VRNode=yes', ...settings);

/** Imports a file, and loads the result as a gateway would, with nothing in the environment. */
export function imported(file, nodeName) {
  const { yaml, notes } = convertCff('default.cff', Buffer.from(file), nodeName);
  writeFileSync(RESULT, yaml);
  return { yaml, notes, data: parse(yaml), ...loadConfiguration(RESULT, {}) };
}
