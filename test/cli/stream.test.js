// Streams over real sockets, on both engines.
import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { Agent, noise, payloadOf } from '../support/agent.js';
import { fromG711, samplesOf, silence, toG711 } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { serve } from '../support/processes.js';
import { vxml } from '../support/simulated-call.js';
import { Talker } from '../support/talker.js';

t.jobs = 3;

t.test('a socket whose dialog does not start is closed, and a later start opens another', async (t) => {
  const agent = await Agent.listen(t);
  const folder = t.testdir({
    'app.ccxml': `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><var name="stream"/><eventprocessor>
      <transition event="connection.alerting" cond="!stream"><dialogprepare src="'${agent.url}'" dialogid="stream"/><accept/></transition>
      <transition event="connection.alerting"><accept/><dialogstart prepareddialogid="stream"/></transition>
    </eventprocessor></ccxml>`,
    'tipring.yaml': 'application: { uri: app.ccxml, session: shared }',
  });
  const gateway = await serve(t, ['--config', `${folder}/tipring.yaml`]);
  const dial = async () => {
    const caller = await Talker.call({ ...gateway, uriOf: () => gateway.uri }, '', { speech: silence(20) });
    t.teardown(() => caller.close());
  };
  await dial();
  const early = await agent.call(0);
  t.equal(await early.until(() => early.closedWith), 1000);
  await dial();
  const later = await agent.call(1);
  await later.until(() => later.all('media').length > 0);
  t.same([early.all('start').length, later.all('start').length], [0, 1]);
});

for (const [engine, options] of ENGINES) {
  t.test(`on the ${engine} engine, a routed number streams and is recorded`, { ...options }, async (t) => {
    const agent = await Agent.listen(t);
    const routes = {
      up: { uri: agent.url, record: true, parameters: { team: 'blue', 'headers.X-Key': 'hush1' } },
      down: 'ws://me:hush2@127.0.0.1:0/?key=hush3',
    };
    const folder = t.testdir({
      'tipring.yaml': JSON.stringify({ routes, fallback: 'sorry.vxml', dataDir: 'calls' }),
      'sorry.vxml': vxml('<form><block><log>sorry</log></block><field type="digits"/></form>'),
    });
    const gateway = await serve(t, ['--config', `${folder}/tipring.yaml`, '--engine', engine]);
    gateway.uriOf = (number) => `sip:${number}@127.0.0.1:${gateway.address.port}`;

    const said = toG711(fromG711(noise(1600, 2)));
    const caller = await Talker.call(gateway, 'up', { speech: fromG711(said) });
    t.teardown(() => caller.close());
    const call = await agent.call();
    const [start] = await call.until(() => call.all('start').length > 0 && call.all('start'));
    t.equal(agent.calls.length, 1, 'the socket that was opened before the answer is the one that is used');
    t.equal(call.request.headers['x-key'], 'hush1');
    t.strictSame(start.start.customParameters, { team: 'blue' });

    const audio = noise(3001);
    call.play(audio);
    call.mark('played');
    call.play(noise(8000 * 120, 3));
    call.mark('cleared');
    await call.until(() => call.marks.length === 1 && call.heard.includes(said));
    await caller.media.until(() => payloadOf(caller.media).includes(audio));
    call.send('clear');
    await call.until(() => call.marks.length === 2);
    await caller.media.until(() => caller.media.packets.at(-1).payload.every((code) => code === 0xff));
    await caller.hangUp();
    await call.until(() => call.closedWith);
    t.equal(call.messages.at(-1).event, 'stop');

    const other = await Talker.call(gateway, 'down', { speech: silence(20) });
    t.teardown(() => other.close());
    await gateway.printed(/the agent refused the connection; the fallback takes the call/);
    await gateway.printed(/sorry/);
    await other.hangUp();
    await gateway.stop();
    t.notMatch(gateway.stdout + gateway.stderr, /hush/);

    const [file] = readdirSync(`${folder}/calls`, { recursive: true }).filter((name) => name.endsWith('.wav'));
    const recording = samplesOf(readFileSync(`${folder}/calls/${file}`));
    const [left, right] = [0, 1].map((side) => toG711(recording.filter((_, index) => index % 2 === side)));
    t.ok(right.includes(toG711(fromG711(audio.subarray(0, 160)))), 'the recording has the agent');
    t.ok(left.includes(said.subarray(200, 260)) || left.includes(said.subarray(1000, 1060)), 'and the caller');
  });
}
