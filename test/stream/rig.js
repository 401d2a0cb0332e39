// A gateway on the virtual clock, and an agent on a real socket.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Agent } from '../support/agent.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';

export const MENU = vxml('<form><field type="digits"><prompt>Menu</prompt></field></form>');

/** It logs how each dialog ends, and starts the menu after a failure. */
export const control = (onConnected, more = '') => `
  <ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
    <var name="call"/><var name="room"/><var name="stream"/>
    <eventprocessor>
      ${more}
      <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
      <transition event="connection.connected">${onConnected}</transition>
      <transition event="error.dialog error.dialog.*">
        <log expr="event$.name + ' ' + event$.reason"/><dialogstart src="'menu.vxml'" connectionid="call"/>
      </transition>
      <transition event="dialog.exit"><log expr="'exit ' + JSON.stringify(event$.values)"/><exit/></transition>
    </eventprocessor>
  </ccxml>`;

export const streaming = ({ url }, attributes = '') => ({
  'app.ccxml': control(`<dialogstart src="'${url}'" ${attributes}/>`),
});

export async function streamRig(t, files = streaming, options = {}) {
  const agent = await Agent.listen(t, options);
  // These tests pace the clock themselves, where a simulation would keep real time.
  const rig = await gatewayRig(t, { ...files(agent), 'menu.vxml': MENU }, { holdClock: undefined });
  return Object.assign(rig, {
    agent,

    /** Waits for real I/O, while the clock stands still. */
    async untilReal(condition) {
      while (!condition()) await rig.clock.advance(0).then(nextTurn);
    },

    /** A caller whose stream has started. */
    async streamingCaller(options) {
      const index = agent.calls.length;
      const phone = await rig.caller('1000', options);
      await rig.untilReal(() => agent.calls[index]?.all('start').length);
      return { phone, call: agent.calls[index] };
    },

    /** Lets time pass, with no message left on its way before or after. */
    async pass(milliseconds) {
      const catchUp = () => Promise.all(agent.calls.map((call) => call.caughtUp()));
      await catchUp();
      for (let left = milliseconds; left > 0; left -= 1000) {
        await rig.clock.advance(Math.min(left, 1000));
        await catchUp();
      }
    },
  });
}
