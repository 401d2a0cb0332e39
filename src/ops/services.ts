import type { SystemFetcher } from '../document/fetcher.js';
import type { ControlledGateway } from '../gateway/gateway.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Network } from '../runtime/network.js';
import type { Route } from './route.js';

/** What every part of operations is given. */
export interface Services {
  readonly gateway: ControlledGateway;
  readonly fetcher: SystemFetcher;
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
}

/** Something that runs beside a gateway. */
export interface Attachment {
  readonly routes?: readonly Route[];
  /** Called once the gateway has closed. */
  close?(): void | Promise<void>;
}
