// The agent of all calls. Over and over it talks at a phone's pace, pauses, and sends a burst that it then clears.
import { WebSocketServer } from 'ws';
import { BURST, LATE, Metronome, now, PACED, readStamp, stamped } from './frames.js';

/** In beats of 20 ms. */
const CYCLE = { pause: 100, burst: 115, clear: 130, length: 145 };
const BURST_FRAMES = 100;
/** Playout drops nothing, so a frame that is much later than this delays all up to the next pause. */
const MAX_LATENESS = 5;

const metronome = new Metronome();
/** The times at which paced frames were sent, and each frame heard as its time of sending and its delay. */
const [sent, heard, clears] = [[], [], []];
let bursts = 0;

function talk(socket, streamSid) {
  const play = (codes) =>
    socket.send(`{"event":"media","streamSid":"${streamSid}","media":{"payload":"${codes.toString('base64')}"}}`);
  let [burst, kind] = [];
  metronome.add((beat, lateness) => {
    const [place, time] = [beat % CYCLE.length, now()];
    if (place < CYCLE.pause) {
      if (place === 0) kind = PACED;
      if (lateness > MAX_LATENESS) kind = LATE;
      sent.push(time);
      play(stamped(kind, beat, time));
    } else if (place === CYCLE.burst) {
      burst = bursts++;
      play(Buffer.concat(Array(BURST_FRAMES).fill(stamped(BURST, burst, time))));
    } else if (place === CYCLE.clear) {
      clears.push([burst, time]);
      socket.send(JSON.stringify({ event: 'clear', streamSid }));
    }
  });
}

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
server.on('listening', () => process.send(server.address().port));
server.on('connection', (socket) => {
  socket.on('error', (error) => console.error(error.message));
  socket.on('message', (text) => {
    const { event, streamSid, media } = JSON.parse(text);
    if (event === 'start') talk(socket, streamSid);
    const stamp = media && readStamp(Buffer.from(media.payload, 'base64'));
    if (stamp) heard.push(stamp.time, now() - stamp.time);
  });
});
process.on('disconnect', () => process.exit());
process.on('message', (order) => {
  if (order === 'begin') return void metronome.lateness.splice(0);
  metronome.stop();
  process.send({ sent, heard, clears, lateness: metronome.lateness });
});
