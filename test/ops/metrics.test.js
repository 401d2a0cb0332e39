// What Prometheus is told.
import t from 'tap';
import { startOperations } from '../../dist/ops/operations.js';
import { vxml } from '../support/simulated-call.js';
import { speechRig, uriOf } from '../support/speech-rig.js';

async function metricsRig(t) {
  const document = vxml('<form><field type="digits">Hello<noinput/></field></form>');
  const rig = await speechRig(t, document, { config: { application: undefined, routes: { 1000: 'app.vxml' } } });
  const operations = await startOperations(rig, 0);
  t.teardown(() => operations.close());
  const stats = rig.gateway.stats.bind(rig.gateway);
  rig.scrape = async () => {
    // The figures come on the virtual clock, which stands still while a real request is awaited.
    const figures = await rig.clock.resolve(stats());
    rig.gateway.stats = async () => figures;
    const response = await fetch(`http://127.0.0.1:${operations.httpAddress.port}/metrics`);
    t.match(response.headers.get('content-type'), /^text\/plain; version=0.0.4/);
    const lines = (await response.text()).split('\n').filter((line) => /^\w/.test(line));
    return Object.fromEntries(lines.map((line) => line.split(/ (?=\S+$)/)).map(([name, value]) => [name, +value]));
  };
  return rig;
}

t.test('calls, refusals, lost packets, failovers and the state are counted', async (t) => {
  const rig = await metricsRig(t);
  rig.A.kill();
  const [lossy, held] = [await rig.caller(), await rig.caller()];
  const { socket } = lossy.media;
  const send = socket.send.bind(socket);
  let count = 0;
  socket.send = (...packet) => ++count % 10 === 5 || send(...packet);
  lossy.say(new Int16Array(8000));
  await rig.clock.advance(2000);
  await lossy.hangUp();
  await (await rig.phone()).dial('caller-text');
  await rig.clock.advance(100);
  const [{ name: trunk }] = (await rig.stats()).trunks;
  const figures = await rig.scrape();
  t.has(figures, {
    [`tipring_calls_ended_total{direction="inbound",trunk="${trunk}",outcome="answered"}`]: 1,
    'tipring_calls_refused_total{status="404"}': 1,
    'tipring_calls_refused_total{status="503"}': 0,
    'tipring_call_duration_seconds_count{direction="inbound"}': 1,
    tipring_calls_live: 1,
    tipring_calls_started_total: 2,
    tipring_rtp_packets_received_total: 45,
    tipring_rtp_packets_lost_total: 5,
    [`tipring_trunk_calls{trunk="${trunk}"}`]: 1,
    [`tipring_speech_server_up{server="${uriOf('A')}"}`]: 0,
    [`tipring_speech_server_up{server="${uriOf('B')}"}`]: 1,
    'tipring_state{state="running"}': 1,
  });
  t.ok(figures.tipring_speech_failovers_total > 0 && figures.process_resident_memory_bytes > 1e7);
  t.notMatch(Object.keys(figures).join(), /caller/);
  void rig.gateway.drain();
  t.has(await rig.scrape(), {
    'tipring_state{state="running"}': 0,
    'tipring_state{state="draining"}': 1,
    tipring_calls_started_total: 2,
  });
  await held.hangUp();
});
