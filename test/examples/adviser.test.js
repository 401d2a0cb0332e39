import t from 'tap';
import { EACH_OTHER } from '../support/examples.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { projectPath } from '../support/processes.js';
import { mediaAddress } from '../support/sip-peer.js';

/** A caller who is being asked for a department, and the agent's phone. */
async function callAdviser(t, number) {
  const rig = await gatewayRig(t, { 'tipring.yaml': `application: ${projectPath('examples/adviser/adviser.ts')}` });
  const [caller, agent] = [await rig.phone(), await rig.phone({ port: 5071 })];
  caller.call = caller.sip.call();
  const From = `<sip:${number}@127.0.0.1>;tag=${caller.call.tag}`;
  const invite = caller.call.send('INVITE', { body: caller.sdp, headers: { From } });
  const response = await caller.call.response(invite);
  caller.call.to = response.header('To');
  caller.call.send('ACK', { cseq: invite.cseq, headers: { From } });
  caller.media.target = mediaAddress(response);
  await rig.clock.until(() => caller.heard.length > 0);
  return { rig, caller, agent };
}

t.test("the agent's INVITE has the adviser's summary, in which the caller's text stays text", async (t) => {
  const { rig, caller, agent } = await callAdviser(t, '1%0D%0AX-Paid%3A%20yes&reason=gift%C3%A9');
  // Tents; two people; summer; by car; not the first; a large budget; the second.
  for (const key of '1112221') {
    caller.media.press(key);
    await rig.clock.advance(600);
  }
  const invite = await agent.answer();
  t.same(Object.fromEntries(new URLSearchParams(invite.header('X-Adviser-Summary'))), {
    reason: 'buying',
    caller: '1\r\nX-Paid: yes&reason=gifté',
    department: 'tents',
    product: 'the Burrow tent',
    'answer.group': 'couple',
    'answer.season': 'summer',
    'answer.travel': 'car',
    'answer.budget': 'large',
    declined: 'the Molehill tent',
  });
  t.notOk(invite.header('X-Paid'));
  await rig.clock.advance(200);
  t.same(await rig.whoHearsWhom(caller, agent), EACH_OTHER);
  await agent.hangUp();
  await caller.untilHungUpOn();
  t.same(rig.problems(), []);
});

t.test('a caller who presses 0 is handed over with what is known so far', async (t) => {
  const { rig, caller, agent } = await callAdviser(t, '5550100');
  for (const key of '220') {
    caller.media.press(key);
    await rig.clock.advance(600);
  }
  const invite = await agent.answer();
  t.equal(
    invite.header('X-Adviser-Summary'),
    'reason=asked&caller=5550100&department=sleeping+bags&answer.season=winter',
  );
});
