import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DocumentError } from '../../document/position.js';
import type { Fetcher } from '../../document/resource.js';
import { codeOf, messageOf } from '../../runtime/errors.js';
import { type DialogSource, type DialogType, urlOf } from '../dialog.js';
import { BEEP } from '../recorder.js';
import { durationOf, encodeWav } from '../recording-formats.js';
import { Options } from './options.js';

const UPLOAD_TIMEOUT = 50_000;

/** Its source is where the WAV file goes: a URL to post it to, or a new file beside the document. */
export function recordAudio(fetcher: Fetcher): DialogType {
  return {
    async prepare(source) {
      const options: Options = new Options(source);
      const url = urlOf(source);
      if (!/^(file|https?):$/.test(url.protocol)) options.fail('a recording goes to a file, or an http: or https: URL');
      const path = url.protocol === 'file:' ? pathWithin(url, source, options) : undefined;
      const prompt = { parts: [...options.prompt, ...(options.flag('beep', true) ? [BEEP] : [])], bargeIn: false };
      const terminators = options.keys('termchars', '#');
      const request = {
        maxTime: options.time('maxtime', '120s'),
        finalSilence: options.time('finalsilence', '3s'),
        terminator: (keys: string) => [...terminators].find((key) => keys.endsWith(key)),
      };
      return {
        async run({ conversation, notify }) {
          await conversation.finish(prompt);
          if (conversation.ended) return { endedby: 'hangup', duration: 0 };
          notify('recording');
          const { samples, endedBy, key } = await conversation.record(request);
          const bytes = encodeWav(samples);
          const { referrer, cookies, fields } = source.request;
          // No signal: a recording is saved even where its dialog is stopped.
          if (path) await save(url, path, bytes);
          else
            await fetcher.fetch({
              url,
              fields,
              referrer,
              cookies,
              method: 'POST',
              body: { type: 'audio/wav', bytes },
              timeout: UPLOAD_TIMEOUT,
            });
          return { endedby: endedBy, key, duration: durationOf(samples) };
        },
      };
    },
  };
}

/** A name may hold a caller's text, so it must not lead out of the application's folder. */
function pathWithin(url: URL, { request: { referrer } }: DialogSource, options: Options): string {
  if (referrer?.protocol !== 'file:') options.fail('only a local document may record to a file');
  const path = pathOf(url) ?? '';
  const inside = path.startsWith(dirname(fileURLToPath(referrer)) + sep);
  return inside && /\.wav$/i.test(path)
    ? path
    : options.fail("a recording must be a .wav file in the document's folder, or below it");
}

/** Nothing for a URL with a host, or with escapes that make no file's name. */
function pathOf(url: URL): string | undefined {
  try {
    return url.pathname.includes('%00') ? undefined : fileURLToPath(url);
  } catch {
    return undefined;
  }
}

async function save(url: URL, path: string, bytes: Buffer): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, bytes, { flag: 'wx' });
  } catch (error) {
    const problem = codeOf(error) === 'EEXIST' ? 'the file exists already' : messageOf(error);
    throw new DocumentError({ url }, `the recording was not saved: ${problem}`);
  }
}
