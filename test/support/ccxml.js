// A gateway whose CCXML application writes down every event that it gets.
import { pathToFileURL } from 'node:url';
import { gatewayRig } from './gateway-rig.js';

export const ccxml = (content, attributes = '') =>
  `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml" ${attributes}>\n${content}\n</ccxml>`;

const NOTE = `<log label="'event'" expr="JSON.stringify({ ...event$, session: session.id })"/>
  <script>if (event$.name == 'connection.alerting') calls.push(event$.connectionid)</script>`;

/**
 * A document with a transition for each pattern in `handlers`, in their order, and one for all other events.
 * It has the variables `a` to `d`, and `calls`, the ids of the calls that have come in. By default it accepts them.
 */
export function recording(handlers = {}, top = '') {
  const all = { ...handlers };
  all['connection.alerting'] ??= '<accept/>';
  all['*'] ??= '';
  const transitions = Object.entries(all).map(
    ([event, content]) => `<transition event="${event}">${NOTE}${content}</transition>`,
  );
  return ccxml(
    `<script>var a, b, c, d, calls = []</script>${top}<eventprocessor>${transitions.join('\n')}</eventprocessor>`,
  );
}

/** With `shared`, one session takes all calls. */
export async function ccxmlRig(t, handlers, { top, files, shared } = {}) {
  const yaml = `application: { uri: app.ccxml, session: ${shared ? 'shared' : 'per-call'} }`;
  const rig = await gatewayRig(t, { 'app.ccxml': recording(handlers, top), 'tipring.yaml': yaml, ...files });
  const { clock, entries, gateway, folder } = rig;
  const notes = () => entries.filter(({ label }) => label === 'event');
  const taken = new Set();

  return Object.assign(rig, {
    /** The names of all events so far that match. */
    names: (pattern = /./) =>
      notes()
        .map(({ msg }) => JSON.parse(msg).name)
        .filter((name) => pattern.test(name)),

    /** What the documents logged themselves. */
    written: () => entries.filter(({ source, label }) => source === 'log' && label !== 'event').map(({ msg }) => msg),
    untilWritten: (text) => clock.until(() => rig.written().includes(text)),

    /** Waits for the next event of this name, which no later call gets again. Its `session` is who got it. */
    async event(name) {
      const find = () => notes().find((note) => !taken.has(note) && JSON.parse(note.msg).name === name);
      const note = await clock.until(find, 400_000).catch(() => {
        throw new Error(`no ${name} among: ${rig.names()}\n${rig.problems().join('\n')}`);
      });
      taken.add(note);
      return JSON.parse(note.msg);
    },

    /** Starts a session with no call, and gives its id. */
    start: (file = 'app.ccxml', values = {}) =>
      clock.resolve(gateway.control.createSession({ url: pathToFileURL(`${folder}/${file}`) }, values)),

    /** Sends an event from outside, by default to the first session, and lets its results come. */
    async send(name, values = {}, session = undefined) {
      await clock.advance(0);
      gateway.control.send(session ?? JSON.parse(notes()[0].msg).session, { ...values, name });
      await clock.advance(100);
    },
  });
}
