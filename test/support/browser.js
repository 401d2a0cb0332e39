// Chromium, and what its pages play and ask for.
import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { Watch } from './watch.js';

/** Every wait is for an event, and the test's own timeout ends one that never comes. */
const PATIENCE = 120_000;

/** `microphone` is a WAV file that stands in for one. */
export function launchChromium({ microphone }) {
  return chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--use-fake-device-for-media-stream',
      `--use-file-for-fake-audio-capture=${microphone}`,
    ],
  });
}

/** A new profile, which notes each URL that it asks for and each fault of its pages. */
export async function openProfile(t, browser, options = {}) {
  const context = await browser.newContext({ locale: 'en-US', ...options });
  t.teardown(() => context.close());
  context.setDefaultTimeout(PATIENCE);
  const [urls, faults] = [[], []];
  context.on('request', (request) => urls.push(request.url()));
  context.on('page', (page) => page.on('websocket', (socket) => urls.push(socket.url())));
  context.on('weberror', (fault) => faults.push(fault.error().message));
  context.on(
    'console',
    (message) => /Content.Security.Policy|Trusted/i.test(message.text()) && faults.push(message.text()),
  );
  return { context, urls, faults, page: await context.newPage() };
}

/** Keeps all that the page sends to its loudspeaker, in `blocks` of samples at `rate`. Call it before the page loads. */
export async function listenTo(page) {
  const speaker = Object.assign(new Watch(), { blocks: [] });
  await page.exposeFunction('played', (base64, rate) => {
    speaker.rate = rate;
    speaker.blocks.push(new Int16Array(Uint8Array.from(Buffer.from(base64, 'base64')).buffer));
    speaker.changed();
  });
  await page.addInitScript(() => {
    const { connect } = AudioNode.prototype;
    AudioNode.prototype.connect = function (target, ...rest) {
      if (target instanceof AudioDestinationNode) {
        const tap = this.context.createScriptProcessor(4096, 1, 1);
        tap.onaudioprocess = ({ inputBuffer }) => {
          const { buffer } = Int16Array.from(inputBuffer.getChannelData(0), (sample) => sample * 32_767);
          window.played(btoa(String.fromCharCode(...new Uint8Array(buffer))), inputBuffer.sampleRate);
        };
        connect.call(this, tap);
        connect.call(tap, target);
      }
      return connect.call(this, target, ...rest);
    };
  });
  return speaker;
}
