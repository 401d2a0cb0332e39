// Figures for Prometheus. Label values come from the configuration or from short lists of ours, never from a caller.
import { readdirSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { CallSummary, CallTotals } from '../gateway/call-book.js';
import { type NodeStatus, nodeStatus } from '../gateway/status.js';
import type { Attachment, Services } from './services.js';

const OUTCOMES = new Map([
  [408, 'no_answer'],
  [480, 'no_answer'],
  [486, 'busy'],
  [487, 'cancelled'],
  [600, 'busy'],
]);

type Sample = readonly [value: number | boolean, labels?: Record<string, string>];
/** One whose name ends in `_total` is a counter, and any other a gauge. */
type Figure = readonly [name: string, help: string, samples: number | readonly Sample[]];

export function attachMetrics({ gateway }: Services): Attachment {
  const { calls } = gateway.control;
  const registry = new Registry();
  const registers = [registry];
  const ended = new Counter({
    name: 'tipring_calls_ended_total',
    help: 'Calls that have ended.',
    labelNames: ['direction', 'trunk', 'outcome'],
    registers,
  });
  const refused = new Counter({
    name: 'tipring_calls_refused_total',
    help: 'Calls that no application was given, by SIP status.',
    labelNames: ['status'],
    registers,
  });
  const duration = new Histogram({
    name: 'tipring_call_duration_seconds',
    help: 'From the answer to the end.',
    labelNames: ['direction'],
    buckets: [1, 5, 15, 30, 60, 120, 300, 600, 1800, 3600],
    registers,
  });
  const jitter = new Histogram({
    name: 'tipring_call_jitter_seconds',
    help: 'The RTP jitter of each call as it ended.',
    buckets: [0.001, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16],
    registers,
  });
  // A rate misses the first event of a series that did not exist before it.
  for (const status of [403, 404, 488, 503]) refused.inc({ status }, 0);
  let packetsLost = 0;

  function onEnded({ direction, trunk = '', answeredAt, endedAt = '', ending, quality }: CallSummary): void {
    const unanswered =
      OUTCOMES.get(ending?.status ?? 0) ?? (ending?.by === 'local' && !ending.status ? 'cancelled' : 'failed');
    ended.inc({ direction, trunk, outcome: answeredAt ? 'answered' : unanswered });
    if (answeredAt) duration.observe({ direction }, Math.max(Date.parse(endedAt) - Date.parse(answeredAt), 0) / 1000);
    if (quality?.packetsReceived) jitter.observe(quality.jitter / 1000);
  }
  const onRefused = (status: number): void => refused.inc({ status });

  async function scrape(): Promise<string> {
    const [status, totals] = [await nodeStatus(gateway), calls.totals()];
    // A late packet takes back a loss, and Prometheus would take any fall for a restart.
    packetsLost = Math.max(packetsLost, totals.packetsLost);
    const figures = [...callFigures(status, { ...totals, packetsLost }), ...healthFigures(status), ...processFigures()];
    return Registry.merge([registry, registryOf(figures)]).metrics();
  }

  calls.on('ended', onEnded).on('refused', onRefused);
  const headers = { 'content-type': registry.contentType };
  return {
    routes: [{ method: 'GET', path: '/metrics', serve: async () => ({ status: 200, headers, body: await scrape() }) }],
    close: () => void calls.off('ended', onEnded).off('refused', onRefused),
  };
}

function callFigures(status: NodeStatus, totals: CallTotals): Figure[] {
  return [
    ['tipring_calls_live', 'Calls that are ringing or answered.', status.liveCalls],
    ['tipring_calls_started_total', 'Calls given to an application, or placed by one.', totals.started],
    ['tipring_calls_answered_total', 'Calls that were answered.', totals.answered],
    ['tipring_rtp_packets_received_total', 'RTP packets of all calls.', totals.packetsReceived],
    ['tipring_rtp_packets_lost_total', 'RTP packets that never came.', totals.packetsLost],
    ['tipring_rtp_packets_malformed_total', 'Packets that could not be read.', status.malformedRtpPackets],
    ['tipring_rtp_jitter_seconds', 'The mean over live calls.', totals.jitter / 1000],
    ['tipring_sip_messages_malformed_total', 'SIP messages that could not be read.', status.malformedSipMessages],
    ['tipring_sip_requests_forbidden_total', 'SIP requests that got 403.', status.forbiddenSipRequests],
    ['tipring_sessions', 'CCXML sessions.', status.sessions],
    ['tipring_conferences', 'Conferences.', status.conferences],
  ];
}

function healthFigures({ version, engine, state, trunks, speechServers, speechFailovers }: NodeStatus): Figure[] {
  const states = ['running', 'draining', 'closing'].map((one): Sample => [one === state, { state: one }]);
  const trunkCalls = trunks.map(({ name: trunk, calls }): Sample => [calls, { trunk }]);
  const registrations = trunks.flatMap(({ name: trunk, registered }): Sample[] =>
    registered === undefined ? [] : [[registered, { trunk }]],
  );
  const servers = trunks.flatMap(({ name: trunk, servers }) =>
    servers.map(({ server, up }): Sample => [up, { trunk, server }]),
  );
  const speech = (figure: 'up' | 'engines'): Sample[] => speechServers.map((one) => [one[figure], { server: one.uri }]);
  return [
    ['tipring_info', 'Always 1.', [[1, { version, engine }]]],
    ['tipring_state', '1 for the state that the gateway is in.', states],
    ['tipring_trunk_calls', 'Calls on a trunk now.', trunkCalls],
    ['tipring_trunk_registered', 'Whether a trunk that registers is registered.', registrations],
    ['tipring_trunk_server_up', "Whether a trunk's server responds.", servers],
    ['tipring_speech_server_up', 'Whether a speech server is in service.', speech('up')],
    ['tipring_speech_server_engines', 'Engines that calls hold on a speech server.', speech('engines')],
    ['tipring_speech_failovers_total', 'Requests that a speech server has failed.', speechFailovers],
  ];
}

/** prom-client's own set starts monitors that cannot be stopped. */
function processFigures(): Figure[] {
  const [{ user, system }, { rss, heapUsed }] = [process.cpuUsage(), process.memoryUsage()];
  const { active } = performance.eventLoopUtilization();
  return [
    ['process_cpu_seconds_total', 'CPU time of all threads.', (user + system) / 1e6],
    ['process_resident_memory_bytes', 'Resident memory.', rss],
    ['process_start_time_seconds', 'When the process started, since 1970.', Math.round(performance.timeOrigin / 1000)],
    ['process_open_fds', 'Open files and sockets.', openFiles()],
    ['nodejs_heap_size_used_bytes', 'The JavaScript heap in use.', heapUsed],
    ['tipring_control_busy_seconds_total', 'Time in which the control thread was not idle.', active / 1000],
  ];
}

/** Only Linux tells, and only while one more can be opened. */
function openFiles(): Sample[] {
  try {
    return [[readdirSync('/proc/self/fd').length - 1]];
  } catch {
    return [];
  }
}

/** A new one for each scrape, so that what a reload has removed is gone. */
function registryOf(figures: readonly Figure[]): Registry {
  const registry = new Registry();
  for (const [name, help, given] of figures) {
    const samples: readonly Sample[] = typeof given === 'number' ? [[given]] : given;
    if (samples.length === 0) continue;
    const options = { name, help, labelNames: Object.keys(samples[0]?.[1] ?? {}), registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [value, labels = {}] of samples) metric.inc(labels, Number(value));
  }
  return registry;
}
