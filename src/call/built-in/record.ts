import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DocumentError } from '../../document/position.js';
import type { Fetcher } from '../../document/resource.js';
import { wavHeader } from '../../media/audio/wav.js';
import { SAMPLE_RATE } from '../../media/types.js';
import { codeOf, messageOf } from '../../runtime/errors.js';
import { type DialogSource, type DialogType, urlOf } from '../dialog.js';
import { Options } from './options.js';

const BEEP = { kind: 'tone', hertz: [1000], dbm0: -16, milliseconds: 250 } as const;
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
      const request = {
        maxTime: options.time('maxtime', '120s'),
        finalSilence: options.time('finalsilence', '3s'),
        terminators: options.keys('termchars', '#'),
      };
      return {
        async run({ conversation, notify }) {
          await conversation.finish(prompt);
          if (conversation.ended) return { endedby: 'hangup', duration: 0 };
          notify('recording');
          const { samples, endedBy, key } = await conversation.record(request);
          const bytes = Buffer.concat([wavHeader(samples.byteLength), Buffer.from(samples.buffer)]);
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
          return { endedby: endedBy, key, duration: (1000 * samples.length) / SAMPLE_RATE };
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
