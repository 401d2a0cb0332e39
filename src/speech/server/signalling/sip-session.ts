import { randomBytes } from 'node:crypto';
import type { Timer } from '../../../runtime/clock.js';
import type { ByteStream } from '../../../runtime/streams.js';
import { UnacceptableSdp } from '../../../sip/sdp/description.js';
import { type MrcpMessage, type MrcpRequest, writeMrcpV2 } from '../../mrcp/wire/message.js';
import { AudioLine, type Ends } from '../audio/audio-line.js';
import type { Resource } from '../resource.js';
import type { Services } from '../services.js';
import { MAX_IDLE, openResource, type ResourceKind } from './resources.js';
import { Section, writeSdp } from './sdp.js';

const KINDS = new Map<string | undefined, ResourceKind>([
  ['speechsynth', 'synthesizer'],
  ['basicsynth', 'synthesizer'],
  ['speechrecog', 'recognizer'],
  ['dtmfrecog', 'recognizer'],
]);

interface ControlChannel {
  readonly name: string;
  readonly resource: Resource;
  /** The connection that brought its last request. */
  stream?: ByteStream;
}

export interface SipSessionOptions {
  readonly services: Services;
  readonly ends: Ends;
  readonly controlPort: number;
  onIdle(): void;
}

/** The resources and audio of one SIP dialog (RFC 6787 §4). */
export class SipSession {
  /** It starts the name of each channel, and is all that a client needs to use one. So it is hard to guess. */
  readonly id = randomBytes(12).toString('hex');
  readonly #options: SipSessionOptions;
  readonly #channels = new Map<ResourceKind, ControlChannel>();
  /** By their place in the offer. */
  readonly #lines = new Map<number, AudioLine>();
  #media: string[] = [];
  #version = 0;
  #idle?: Timer;
  #closed = false;

  constructor(options: SipSessionOptions) {
    this.#options = options;
    this.#noteActivity();
  }

  get sdp(): string {
    return writeSdp(this.#options.ends.localIp, this.#media, this.#version);
  }

  /** Opens and closes resources to suit an offer, and gives the answer. Rejects with an `UnacceptableSdp`. */
  async answer(offer: string): Promise<string> {
    const sections = Section.allIn(offer);
    const wanted = wantedIn(sections);
    if (wanted.size === 0 && this.#version === 0)
      throw new UnacceptableSdp('it asks for no synthesizer or recognizer over TCP/MRCPv2');
    for (const [kind, { resource }] of this.#channels) {
      if (wanted.has(kind)) continue;
      resource.close();
      this.#channels.delete(kind);
    }
    const media = sections.map((section) => section.refusal);
    for (const [kind, { control, audio }] of wanted) {
      const line = this.#lineFor(sections.indexOf(audio), audio);
      const { name } = this.#channels.get(kind) ?? (await this.#open(kind, control, line));
      media[sections.indexOf(audio)] = [...line.answer, ...audio.echo('mid')];
      media[sections.indexOf(control)] = [
        `m=application ${this.#options.controlPort} TCP/MRCPv2 1`,
        'a=setup:passive',
        `a=connection:${control.attribute('connection') === 'existing' ? 'existing' : 'new'}`,
        `a=channel:${name}`,
        ...control.echo('cmid'),
      ];
    }
    if (media.flat().join() !== this.#media.join()) this.#version++;
    this.#media = media.flat();
    return this.sdp;
  }

  /** Says whether the request's channel is one of ours. */
  take(request: MrcpRequest, stream: ByteStream): boolean {
    const channel = [...this.#channels.values()].find(({ name }) => name === request.headers['channel-identifier']);
    if (!channel) return false;
    channel.stream = stream;
    channel.resource.take(request, (response) => this.#send(channel, response));
    return true;
  }

  uses(stream: ByteStream): boolean {
    return [...this.#channels.values()].some((channel) => channel.stream === stream);
  }

  close(): void {
    this.#closed = true;
    this.#idle?.cancel();
    for (const { resource } of this.#channels.values()) resource.close();
    for (const line of this.#lines.values()) line.close();
  }

  #lineFor(place: number, { audio }: Section): AudioLine {
    if (this.#closed) throw new Error('the session has ended');
    const line = this.#lines.get(place) ?? new AudioLine(this.#options.services, this.#options.ends, audio);
    line.update(audio);
    this.#lines.set(place, line);
    return line;
  }

  async #open(kind: ResourceKind, control: Section, line: AudioLine): Promise<ControlChannel> {
    const { services } = this.#options;
    const notify = (event: MrcpMessage): void => this.#send(channel, event);
    const resource = await openResource(kind, line, { version: 2, log: services.log, notify }, services);
    const channel = { name: `${this.id}@${control.attribute('resource')}`, resource };
    this.#channels.set(kind, channel);
    return channel;
  }

  #send({ name, stream }: ControlChannel, message: MrcpMessage): void {
    this.#noteActivity();
    stream?.write(writeMrcpV2({ ...message, headers: { 'channel-identifier': name, ...message.headers } }));
  }

  #noteActivity(): void {
    this.#idle?.cancel();
    if (!this.#closed) this.#idle = this.#options.services.clock.after(MAX_IDLE, this.#options.onIdle);
  }
}

/** The first control line for each kind of resource, with the audio line that it names. */
function wantedIn(sections: readonly Section[]): Map<ResourceKind, { control: Section; audio: Section }> {
  const wanted = new Map<ResourceKind, { control: Section; audio: Section }>();
  const audios = sections.filter(({ type, port }) => type === 'audio' && port > 0);
  for (const control of sections) {
    const kind = KINDS.get(control.attribute('resource'));
    if (!kind || wanted.has(kind) || control.port === 0 || control.protocol.toUpperCase() !== 'TCP/MRCPV2') continue;
    const audio = audios.find((section) => section.attribute('mid') === control.attribute('cmid')) ?? audios[0];
    if (!audio) throw new UnacceptableSdp('it has no audio');
    wanted.set(kind, { control, audio });
  }
  return wanted;
}
