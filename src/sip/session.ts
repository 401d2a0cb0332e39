import { EventEmitter } from 'node:events';
import {
  type Body,
  type Session as Dialog,
  type IncomingInfoRequest,
  type IncomingInviteRequest,
  type IncomingMessage,
  SessionDialog,
} from 'sip.js/lib/core/index.js';
import type { Key, Stream } from '../media/types.js';
import type { Agent } from './adapter/agent.js';
import { CAPABILITIES } from './capabilities.js';
import { DTMF_RELAY, KEY_BODY_TYPES, readInfoKey, writeInfoKey } from './info-keys.js';
import { SDP } from './message/body.js';
import { sdpOf } from './message/parser.js';
import { UnacceptableSdp } from './sdp/description.js';
import type { Negotiator } from './sdp/negotiator.js';

export interface Ending {
  readonly by: 'local' | 'remote' | 'network';
  readonly reason: string;
}

export interface SessionEvents {
  /** Offer and answer have settled, for the first time or again. */
  stream: [stream: Stream];
  connected: [];
  key: [key: Key];
  ended: [ending: Ending];
}

/** A call's signalling. This part is the same whichever side placed it. */
export abstract class Session extends EventEmitter<SessionEvents> {
  protected readonly agent: Agent;
  #dialog?: Dialog;
  #negotiator?: Negotiator;
  #expectsAnswer = false;
  #ended = false;

  protected constructor(agent: Agent) {
    super();
    this.agent = agent;
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Ends the call in whatever way its state calls for. */
  abstract hangup(): void;

  /** Sends a key by INFO, and resolves when the peer has replied or the request has timed out. */
  sendKey(key: Key, milliseconds: number): Promise<void> {
    const body = { contentDisposition: 'render', contentType: DTMF_RELAY, content: writeInfoKey(key, milliseconds) };
    return new Promise((resolve) => {
      const settle = (): void => resolve();
      if (this.#ended || !this.#dialog) settle();
      else this.#dialog.info({ onAccept: settle, onRedirect: settle, onReject: settle }, { body });
    });
  }

  /** Takes over a dialog that a 2xx has confirmed. */
  protected adopt(dialog: Dialog, negotiator: Negotiator): void {
    this.#dialog = dialog;
    this.#negotiator = negotiator;
    dialog.delegate = {
      onAck: ({ message }) => this.onAck(message),
      onAckTimeout: () => this.sendBye({ by: 'network', reason: 'no ACK came' }),
      onBye: (request) => {
        request.accept();
        this.#leave({ by: 'remote', reason: 'hung up' });
      },
      onInfo: (request) => this.#onInfo(request),
      onInvite: (request) => this.#onReinvite(request, negotiator),
    };
  }

  /** The body for a 2xx to this INVITE: an answer, or an offer if it had none. Throws `UnacceptableSdp`. */
  protected describeFor(invite: IncomingMessage, negotiator: Negotiator): Body {
    const offer = sdpOf(invite);
    this.#expectsAnswer = offer === undefined;
    if (offer === undefined) return sdpBody(negotiator.offer());
    const { sdp, stream } = negotiator.answer(offer);
    this.emit('stream', stream);
    return sdpBody(sdp);
  }

  /** Takes the answer to our offer, and hangs up if it is no use. */
  protected takeAnswer(message: IncomingMessage): void {
    try {
      const stream = this.#negotiator?.takeAnswer(sdpOf(message) ?? '');
      if (stream) this.emit('stream', stream);
    } catch (error) {
      if (!(error instanceof UnacceptableSdp)) throw error;
      this.sendBye({ by: 'network', reason: `in the answer, ${error.message}` });
    }
  }

  protected onAck(ack: IncomingMessage): void {
    if (this.#expectsAnswer) this.takeAnswer(ack);
    this.#expectsAnswer = false;
  }

  protected sendBye(ending: Ending): void {
    this.#dialog?.bye();
    this.#leave(ending);
  }

  protected end(ending: Ending): void {
    if (this.#ended) return;
    this.#ended = true;
    this.emit('ended', ending);
    this.removeAllListeners();
  }

  #leave(ending: Ending): void {
    // sip.js loses track of the timer that repeats a re-INVITE's 2xx, which runs for as long as this is set.
    if (this.#dialog instanceof SessionDialog) this.#dialog.reinviteUserAgentServer = undefined;
    this.#dialog = undefined;
    this.end(ending);
    this.agent.retire();
  }

  #onInfo(request: IncomingInfoRequest): void {
    const { message } = request;
    if (message.body && !KEY_BODY_TYPES.includes(message.getHeader('Content-Type') ?? '')) {
      request.reject({ statusCode: 415, extraHeaders: [CAPABILITIES.accept] });
      return;
    }
    request.accept();
    const key = readInfoKey(message.body);
    if (key) this.emit('key', key);
  }

  #onReinvite(request: IncomingInviteRequest, negotiator: Negotiator): void {
    try {
      const body = this.describeFor(request.message, negotiator);
      request.accept({ statusCode: 200, body, extraHeaders: [`Contact: <${this.agent.contact}>`] });
    } catch (error) {
      if (!(error instanceof UnacceptableSdp)) throw error;
      request.reject({ statusCode: 488 });
    }
  }
}

export function sdpBody(content: string): Body {
  return { contentDisposition: 'session', contentType: SDP, content };
}
