import { hostname } from 'node:os';
import type { EngineName } from '../media/engine.js';
import { formatAddress } from '../runtime/network.js';
import { VERSION } from '../runtime/version.js';
import type { GatewayState } from './control.js';
import type { ControlledGateway, GatewayStats } from './gateway.js';

/** One node at a glance. */
export interface NodeStatus extends GatewayStats {
  readonly host: string;
  readonly version: string;
  readonly state: GatewayState;
  readonly engine: EngineName;
  readonly sipAddress: string;
  /** Of the process, in seconds. */
  readonly uptime: number;
  /** Calls that are ringing or answered. */
  readonly liveCalls: number;
}

export async function nodeStatus(gateway: ControlledGateway): Promise<NodeStatus> {
  const stats = await gateway.stats();
  return {
    host: hostname(),
    version: VERSION,
    state: gateway.control.state,
    engine: gateway.engine,
    sipAddress: formatAddress(gateway.sipAddress),
    uptime: Math.round(process.uptime()),
    liveCalls: gateway.control.calls.liveCount,
    ...stats,
  };
}
