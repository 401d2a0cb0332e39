import { readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import type { MediaEngine } from '../media/engine.js';
import type { Log } from '../runtime/log.js';
import { channelsWithin, type Gauges } from './admission.js';

/** As many as one gateway is known to hold. */
const USUAL_CAPACITY = 2000;

/** Also warns where the limit on open files is what bounds the calls. */
export function systemGauges(engine: MediaEngine, log: Log, wantedCalls = USUAL_CAPACITY): Gauges {
  const descriptorLimit = readDescriptorLimit();
  const room = channelsWithin(descriptorLimit);
  if (room < wantedCalls) {
    log.warn(
      `the limit of ${descriptorLimit} open files leaves room for ${room} calls; raise it with "ulimit -n" or systemd's LimitNOFILE`,
    );
  }
  return {
    controlIdleTime: () => performance.nodeTiming.idleTime,
    mediaBusyTime: () => engine.busyTime,
    mediaChannels: () => engine.channels,
    descriptorLimit,
  };
}

/** Node has already raised it as far as it may. Only Linux tells. */
function readDescriptorLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? 'Infinity');
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}
