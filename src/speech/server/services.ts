import type { Grammars } from '../../grammar/grammars.js';
import type { MediaEngine } from '../../media/engine.js';
import type { PortRange } from '../../media/port-range.js';
import type { Dsp } from '../../media/types.js';
import type { Clock } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';
import type { Network } from '../../runtime/network.js';
import type { Synthesizer } from '../synthesizer.js';
import type { Decoder } from './decoder.js';

/** What all of a server's sessions share. */
export interface Services {
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
  readonly engine: MediaEngine;
  readonly voice: Synthesizer;
  readonly decoder?: Decoder;
  readonly grammars: Grammars;
  readonly dsp: Dsp;
  /** For the recognizers' RTP. */
  readonly ports: PortRange;
}
