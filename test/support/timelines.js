// Reads the calls of a gateway rig.

export const callsOf = (rig, text) => rig.gateway.control.calls.list({ text, limit: 10_000 }).calls;

/** Of the first call with this number or Call-ID, or else of the first that matches it in part. */
export function timelineOf(rig, text) {
  const calls = callsOf(rig, text);
  const { id } = calls.find(({ to, callId }) => to === text || callId === text) ?? calls[0];
  return rig.gateway.control.calls.read(id).timeline;
}

export const textsOf = (timeline, wanted) => timeline.filter(({ kind }) => kind === wanted).map(({ text }) => text);
