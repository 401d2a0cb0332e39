import loadCore from '../../../wasm/pkg/core.js';
import type { Key } from '../../media/types.js';
import { tokenProtocols } from '../page/token.js';
import { Handset } from './handset.js';
import { Line } from './line.js';
import { type Notice, SUBPROTOCOL } from './protocol.js';

/** What the buffers still hold at a hang-up is played out. */
const TAIL = 400;
const MAX_BUFFERED = 16 * 1024;

export interface CallListener {
  onNotice(notice: Exclude<Notice, { type: 'ended' }>): void;
  onEnded(reason: string, failed: boolean): void;
  onAudio(spoken: Int16Array, heard: Int16Array): void;
  onMicrophone(problem?: Error): void;
}

/** One call to the gateway that served the page. Browsers allow its sound only if a click or a key has made it. */
export class Call {
  readonly handset = new Handset();
  readonly #listener: CallListener;
  #socket?: WebSocket;
  #line?: Line;
  #ended = false;

  constructor(number: string, listener: CallListener) {
    this.#listener = listener;
    this.#place(number).catch((error: Error) => this.#end(`the phone could not start: ${error.message}`));
  }

  press(key: Key): void {
    this.#line?.press(key);
  }

  hangUp(): void {
    this.#end('you hung up', false);
  }

  async #place(number: string): Promise<void> {
    const { memory } = await loadCore();
    if (this.#ended) return;
    const line = new Line(memory, (packet) => this.#send(packet));
    this.#line = line;
    await this.handset.open((spoken) => {
      const heard = line.exchange(spoken);
      if (!this.#ended) this.#listener.onAudio(spoken, heard);
      return heard;
    });
    if (this.#ended) return;
    this.#connect(number, line);
    const report = (problem?: Error): void => void (this.#ended || this.#listener.onMicrophone(problem));
    this.handset.useMicrophone().then(() => report(), report);
  }

  #connect(number: string, line: Line): void {
    const url = new URL(`api/phone?to=${encodeURIComponent(number)}`, location.href);
    url.protocol = url.protocol.replace('http', 'ws');
    const socket = new WebSocket(url, [SUBPROTOCOL, ...tokenProtocols()]);
    socket.binaryType = 'arraybuffer';
    socket.onclose = () => this.#end('the gateway could not be reached');
    socket.onopen = () => {
      socket.onclose = () => this.#end('the connection to the gateway was lost');
    };
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      if (typeof data !== 'string') return line.receive(new Uint8Array(data));
      const notice: Notice = JSON.parse(data);
      if (notice.type === 'ended') this.#end(notice.reason, notice.reason !== 'hung up');
      else this.#listener.onNotice(notice);
    };
    this.#socket = socket;
  }

  #send(packet: Uint8Array): void {
    const socket = this.#socket;
    if (socket?.readyState === WebSocket.OPEN && socket.bufferedAmount < MAX_BUFFERED) socket.send(packet);
  }

  #end(reason: string, failed = true): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#socket?.close(1000);
    const line = this.#line;
    this.#line = undefined;
    setTimeout(() => {
      this.handset.close();
      line?.close();
    }, TAIL);
    this.#listener.onEnded(reason, failed);
  }
}
