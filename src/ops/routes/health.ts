// What load balancers and operators ask of a node, and the order to drain it.
import type { ControlledGateway } from '../../gateway/gateway.js';
import { nodeStatus } from '../../gateway/status.js';
import { timeIn } from '../query.js';
import type { Route } from '../route.js';

export function healthRoutes(gateway: ControlledGateway): Route[] {
  const { control } = gateway;
  return [
    {
      method: 'GET',
      path: '/healthz',
      open: true,
      async serve({ admitted }) {
        // It comes from the media engine, so an answer shows that the engine runs.
        const stats = await gateway.stats();
        return { status: 200, body: { status: 'ok', ...(admitted && { engine: gateway.engine, ...stats }) } };
      },
    },
    {
      method: 'GET',
      path: '/readyz',
      open: true,
      serve: () =>
        control.state === 'running'
          ? { status: 200, body: { status: 'ready' } }
          : { status: 503, body: { status: control.state } },
    },
    {
      method: 'GET',
      path: '/api/status',
      serve: async () => ({ status: 200, body: { pid: process.pid, ...(await nodeStatus(gateway)) } }),
    },
    {
      method: 'POST',
      path: '/api/drain',
      serve({ query }) {
        void gateway.drain(timeIn(query, 'timeout'));
        return { status: 202, body: { state: control.state, liveCalls: control.calls.liveCount } };
      },
    },
  ];
}
