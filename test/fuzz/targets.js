import { abnf } from './targets/abnf.js';
import { audio } from './targets/audio.js';
import { capture } from './targets/capture.js';
import { cff } from './targets/cff.js';
import { mrcp, rtsp } from './targets/mrcp.js';
import { nlsml } from './targets/nlsml.js';
import { packetTargets } from './targets/packets.js';
import { sdp } from './targets/sdp.js';
import { sip } from './targets/sip.js';
import { sipCall } from './targets/sip-call.js';

/**
 * A target has:
 * - `name`, and `skip` with the reason where it cannot run.
 * - `count`, the number of inputs in the short form.
 * - `generate(random, index)`, which gives an input's bytes.
 * - `open({ teardown })`, which gives `feed(input, index)` and perhaps `finish()`. Those two throw at a finding.
 */
export const TARGETS = [sip, sipCall, sdp, ...packetTargets, mrcp, rtsp, nlsml, audio, capture, abnf, cff];
