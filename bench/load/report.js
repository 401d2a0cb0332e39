// The rows of the table: a measure, its figure, and where there is one, its target and the verdict.
import { CODES } from '../../test/support/stall.js';
import { percent, verdict } from '../table.js';
import { answered } from './measures.js';

export const HEADS = ['Measure', 'Figure', 'Target', ''];

const milliseconds = (micros) => `${(micros / 1000).toFixed(1)} ms`;
const row = (measure, figure, target = '', met = undefined) => [measure, figure, target, target && verdict(met)];
const sum = (reports, name) => reports.reduce((total, report) => total + report[name], 0);

export function costRow(name, { calls, cost }, floor, limit) {
  const figure = `${Math.round(cost)} µs, ${(cost / floor).toFixed(2)}× the floor's ${Math.round(floor)}`;
  return row(`CPU for a call-second: ${name}, ${calls} calls`, figure, limit && `${limit}×`, cost / floor <= limit);
}

/** Whether calls that were up stayed clean. */
export function qualityRows(when, reports, lost) {
  // A packet in flight at either end of a report may be counted on one side alone.
  const sent = Math.min(sum(reports, 'received') / sum(reports, 'expected'), 1);
  const gaps = sum(reports, 'longGaps') / sum(reports, 'received');
  const [keys, missed] = [sum(reports, 'keys'), sum(reports, 'keysMissed')];
  const lateness = (name) => milliseconds(Math.max(...reports.map((report) => report.lateness[name])));
  return [
    row(`${when}: calls lost`, lost, '0', lost === 0),
    row(`${when}: packets sent`, percent(sent), '99.9%', sent >= 0.999),
    row(`${when}: gaps over 40 ms`, `${(100 * gaps).toFixed(3)}%`, '0.1%', gaps < 0.001),
    row(`${when}: keys missed`, `${missed} of ${keys}`, '0', missed === 0 && keys > 0),
    row(`${when}: the callers' own lateness`, `99%: ${lateness('p99')}, worst: ${lateness('worst')}`),
  ];
}

export function heldRows(name, { levels, lost }, floors) {
  const [first, last] = [levels[0], levels.at(-1)];
  const growth = last.cost / first.cost;
  return [
    ...levels.map((level) => costRow(name, level, floors.get(level.calls), level.calls === 1000 ? 1.4 : undefined)),
    row(`Cost of a call, from ${first.calls} to ${last.calls} calls`, `${growth.toFixed(2)}×`, '1×', growth <= 1),
    row(`Memory for a call, at ${last.calls} calls`, `${Math.round(last.memory)} kB`, '200 kB', last.memory <= 200),
    ...levels.map(({ calls, keyed: { bargeIn } }) =>
      row(
        `Key down to prompt silent, 99%, ${calls} calls`,
        bargeIn ? milliseconds(bargeIn.p99) : 'never',
        calls === 1000 ? '25 ms' : '',
        bargeIn?.p99 <= 25_000,
      ),
    ),
    ...qualityRows(`${last.calls} calls`, [last.talking, last.keyed], lost),
  ];
}

export function setUpRows({ calls, cpu, linesThatHeard }, rate) {
  const completed = calls.filter((call) => call.completed).length;
  const waits = answered(calls)
    .map(({ wait }) => 1000 * wait)
    .sort((a, b) => a - b);
  return [
    row('CPU to set up and end a call', `${(cpu / completed / 1000).toFixed(2)} ms`, '2.5 ms', cpu / completed <= 2500),
    row(`${rate} calls a second: completed`, `${completed} of ${calls.length}`, 'all', completed === calls.length),
    row(`${rate} calls a second: heard the prompt`, `${linesThatHeard} of ${calls.length}`),
    row(`${rate} calls a second: wait for the answer, 99%`, milliseconds(waits[Math.floor(0.99 * waits.length)])),
  ];
}

export function overloadRows({ offered, taken, calls, held, lost }) {
  const refused = calls.filter(({ status, retryAfter }) => status === 503 && retryAfter).length;
  const others = calls.length - refused - calls.filter(({ completed }) => completed).length;
  return [
    row('Overload: calls a second', `${offered} offered, ${Math.round(taken)} taken`),
    row('Overload: 503 with Retry-After', `${refused} of ${calls.length}`),
    row('Overload: neither that nor completed', others, '0', others === 0),
    ...qualityRows('Overload, 200 held calls', [held], lost),
  ];
}

export function stallRows(heard) {
  return Object.entries(heard).map(([what, codes]) => {
    const right = CODES.filter((code, index) => codes[index] === code).length;
    return row(
      `JavaScript blocked: frames of the ${what} in place`,
      `${right} of ${CODES.length}`,
      'all',
      right === CODES.length,
    );
  });
}
