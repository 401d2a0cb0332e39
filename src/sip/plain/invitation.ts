import type { IncomingInviteRequest } from 'sip.js/lib/core/index.js';
import type { Clock } from '../../runtime/clock.js';
import type { Agent } from '../adapter/agent.js';
import { CallDialog } from '../adapter/call-dialog.js';
import { sdpBody } from '../message/body.js';
import { sdpOf } from '../message/parser.js';
import { SessionTimer } from '../session/session-timer.js';
import type { Flow } from '../transport/flow.js';
import { PlainSession, type SessionOwner } from './session.js';

/** A peer's INVITE, which waits to be accepted or rejected. */
export class Invitation {
  readonly offer?: string;
  /** The way that it came, which has both sides' addresses. */
  readonly flow: Flow;
  readonly #agent: Agent;
  readonly #request: IncomingInviteRequest;
  readonly #clock: Clock;
  #open = true;

  constructor(agent: Agent, request: IncomingInviteRequest, clock: Clock) {
    this.offer = sdpOf(request.message);
    this.flow = agent.flow;
    this.#agent = agent;
    this.#request = request;
    this.#clock = clock;
    request.delegate = { onCancel: () => this.reject(487) };
    request.trying();
  }

  /** Nothing if the peer has cancelled in the meantime. */
  accept(answer: string, owner: SessionOwner): PlainSession | undefined {
    if (!this.#open) return undefined;
    this.#open = false;
    const request = this.#request;
    const timer = new SessionTimer(this.#clock);
    const extraHeaders = timer.takeRequest(request.message);
    const { session } = request.accept({ statusCode: 200, extraHeaders, body: sdpBody(answer) });
    const dialog = new CallDialog(this.#agent, session);
    dialog.awaitAck(request);
    return new PlainSession(dialog, timer, request.message, owner, this.#clock);
  }

  reject(status: number): void {
    if (!this.#open) return;
    this.#open = false;
    this.#request.reject({ statusCode: status });
    this.#agent.retire();
  }
}
