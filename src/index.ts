export type { GatewayStats } from './gateway/gateway.js';
export { type GatewayOptions, type RunningGateway as Gateway, startGateway } from './ops/start.js';
export type { ObjectFunction } from './vxml/items/object.js';
