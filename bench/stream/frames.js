// Frames of audio that say when they were sent. All processes read the same monotonic clock.
const FRAME = 160;
/** `LATE` is paced too, by a sender that has been late since its last pause. */
export const [PACED, LATE, BURST] = ['P', 'L', 'B'];

const ORIGIN = -performance.now() + Number(process.hrtime.bigint()) / 1e6;

/** In milliseconds. */
export const now = () => ORIGIN + performance.now();

/** Text is loud µ-law, which passes unchanged. */
export const stamped = (kind, number, time) => Buffer.from(`${kind} ${number} ${time} `.padEnd(FRAME, '_'), 'latin1');

/** Nothing for silence. */
export function readStamp(frame) {
  if (frame[0] === 0xff) return undefined;
  const [kind, number, time] = frame.toString('latin1', 0, 48).split(' ');
  return { kind, number: Number(number), time: Number(time) };
}

/** Gives each party a beat every 20 ms, at a phase of its own, and notes how late it was. */
export class Metronome {
  lateness = [];
  #parties = [];
  #timer = setInterval(() => this.#run(), 2);

  add(onBeat) {
    this.#parties.push({ onBeat, due: now() + 20 * Math.random(), beats: 0 });
  }

  stop() {
    clearInterval(this.#timer);
  }

  #run() {
    const start = now();
    for (const party of this.#parties) {
      for (; party.due <= start; party.due += 20) {
        const lateness = now() - party.due;
        this.lateness.push(lateness);
        party.onBeat(party.beats++, lateness);
      }
    }
  }
}
