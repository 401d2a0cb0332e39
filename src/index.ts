export type { Gateway, GatewayStats } from './gateway/gateway.js';
export { type GatewayOptions, startGateway } from './gateway/start.js';
export type { ObjectFunction } from './vxml/items/object.js';
