import { asUtf8 } from '../../../document/encoding.js';
import type { SpeakRequest, SynthesizerChannel, Underway } from '../channels.js';
import type { MrcpEvent } from '../wire/message.js';
import { completionOf, SYNTHESIZER_CAUSES } from './causes.js';
import { type ChannelOptions, EMPTY, ResourceChannel } from './resource-channel.js';
import { headersFor } from './settings.js';

type Outcome = 'spoken' | 'stopped';

export class Synthesizer extends ResourceChannel<Outcome> implements SynthesizerChannel {
  constructor(options: ChannelOptions) {
    super(options, SYNTHESIZER_CAUSES);
  }

  async speak(request: SpeakRequest): Promise<Underway<Outcome>> {
    return this.start({
      method: 'SPEAK',
      headers: { ...headersFor(request), 'content-type': mediaTypeOf(request) },
      body: request.format === 'ssml' ? asUtf8(request.content) : request.content,
      limit: request.limit,
      stopped: 'stopped',
      onEvent(event) {
        const mark = markIn(event);
        if (mark) request.onMark?.(mark);
      },
      conclude: (message) => completionOf('SPEAK', message, SYNTHESIZER_CAUSES)?.outcome ?? 'spoken',
    });
  }

  async pause(): Promise<void> {
    await this.ask('PAUSE', EMPTY);
  }

  async resume(): Promise<void> {
    await this.ask('RESUME', EMPTY);
  }

  /** The response lists what it has ended, and no SPEAK-COMPLETE comes for those (RFC 6787 §8.8). */
  async bargeIn(): Promise<void> {
    const { headers } = await this.ask('BARGE-IN-OCCURRED', EMPTY, { mayBeLate: true });
    this.endTasks(headers['active-request-id-list']?.split(',').map(Number) ?? []);
  }
}

/** Some servers compare the whole value, so the character set is named only where it matters. */
function mediaTypeOf({ format, content }: SpeakRequest): string {
  if (format === 'ssml') return 'application/ssml+xml';
  return /\P{ASCII}/u.test(content) ? 'text/plain;charset=UTF-8' : 'text/plain';
}

/** MRCPv2 puts a timestamp in front, and sends that alone when a queued request starts (RFC 6787 §8.13). */
function markIn({ name, headers }: MrcpEvent): string | undefined {
  return name === 'SPEECH-MARKER'
    ? headers['speech-marker']?.replace(/^timestamp\s*=\s*\d+\s*(;\s*|$)/i, '')
    : undefined;
}
