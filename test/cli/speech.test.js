// Real processes that speak and listen through MRCP, with a caller who talks.
import t from 'tap';
import { serve, tipring } from '../support/processes.js';
import { vxml } from '../support/simulated-call.js';
import { needsSphinx } from '../support/speech-server.js';

function call(t, gateway, lines) {
  const caller = tipring(t, ['call', gateway.uri]);
  caller.process.stdin.write(lines);
  return caller;
}

t.jobs = 2;

t.test('the demo understands a spoken word', needsSphinx(), async (t) => {
  const gateway = await serve(t);
  call(t, gateway, 'say digits\npress 12#\n');
  t.match((await gateway.printed(/entered \d+ digits/))[0], 'entered 2 digits');
});

t.test('a call outlives its primary speech server, on a backup of the other version', needsSphinx(), async (t) => {
  const servers = [1, 2].map(() => tipring(t, ['speech-server', '--sip-port=0', '--rtsp-port=0']));
  const [[primary], [backup]] = await Promise.all([
    servers[0].printed(/sip:\S+(?=\n.*ready)/s),
    servers[1].printed(/rtsp:\S+(?=\n.*ready)/s),
  ]);
  const field =
    '<field name="city">Which city?<option>Boston</option><option>Chicago</option><filled><log expr="city"/></filled></field>';
  const folder = t.testdir({ 'app.vxml': vxml(`<form>${field}</form>`) });
  const gateway = await serve(t, [
    `${folder}/app.vxml`,
    ...[primary, backup].flatMap((uri) => ['--tts', uri, '--asr', uri]),
  ]);
  const caller = call(t, gateway, '');
  await caller.printed(/Your turn/);
  await servers[0].stop('SIGKILL');
  caller.process.stdin.write('say Chicago\n');
  t.equal((await gateway.printed(/"source":"log".*"msg":"(\w+)"/))[1], 'Chicago');
  t.has(await gateway.stats(), { speechFailovers: 1, speechServers: [{ up: false }, { up: true }] });
});

t.test('a speech server’s URI that is wrong is refused at the start, with the cause', async (t) => {
  const child = tipring(t, ['serve', '--sip-port=0', '--asr=http://127.0.0.1']);
  t.match([await child.exited, child.stderr], [1, /^Cannot start: a speech server's URI must start with .*rtsp/]);
});
