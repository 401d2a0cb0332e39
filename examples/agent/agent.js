// A voice agent that needs no cloud service: it plays a tune, and then repeats whatever the caller says.
import { WebSocketServer } from 'ws';

/** In frames of 20 ms: sound that counts as speech, the pause that ends it, and the most that is repeated. */
const [SPEECH, PAUSE, LONGEST] = [4, 30, 1500];

function toMuLaw(sample) {
  const biased = Math.abs(Math.round(sample)) + 132;
  const exponent = 24 - Math.clz32(biased);
  return ~((sample < 0 ? 0x80 : 0) | (exponent << 4) | ((biased >> (exponent + 3)) & 15)) & 0xff;
}

/** A quarter of a second for each pitch. */
function tune(...pitches) {
  const note = (hertz) => Array.from({ length: 2000 }, (_, n) => 5000 * Math.sin((Math.PI * hertz * n) / 4000));
  return Buffer.from(pitches.flatMap(note).map(toMuLaw));
}

const isLoud = (frame) => frame.some((code) => (code & 0x7f) < 0x50);

function serveCall(socket) {
  let streamSid;
  let heard = [];
  let [loudFrames, quietFrames] = [0, 0];

  const send = (event, body) => socket.send(JSON.stringify({ event, streamSid, [event]: body }));

  /** All is sent at once. The mark comes back when it has been played. */
  function play(audio, name) {
    send('media', { payload: audio.toString('base64') });
    send('mark', { name });
  }

  function hear(frame) {
    const loud = isLoud(frame);
    if (!loud && heard.length === 0) return;
    heard.push(frame);
    quietFrames = loud ? 0 : quietFrames + 1;
    if (loud && ++loudFrames === SPEECH) send('clear');
    if (quietFrames < PAUSE && heard.length < LONGEST) return;
    if (loudFrames >= SPEECH) play(Buffer.concat(heard.slice(0, heard.length - quietFrames)), 'repeated');
    [heard, loudFrames] = [[], 0];
  }

  function press(key) {
    send('clear');
    if (key === '#') play(tune(784, 523), 'goodbye');
    // Call control reads the reason.
    else if (key === '0') socket.close(1000, 'menu');
  }

  socket.on('error', (error) => console.error(error.message));
  socket.on('message', (text) => {
    const { event, start, media, dtmf, mark } = JSON.parse(text);
    if (event === 'start') {
      streamSid = start.streamSid;
      console.log(`A call from ${start.customParameters.caller ?? 'somebody'}`);
      play(tune(523, 659, 784, 1047), 'greeting');
    }
    if (event === 'media') hear(Buffer.from(media.payload, 'base64'));
    if (event === 'dtmf') press(dtmf.digit);
    if (event === 'mark' && mark.name === 'goodbye') socket.close(1000);
  });
}

const server = new WebSocketServer({ host: '127.0.0.1', port: Number(process.argv[2] ?? 8765) });
server.on('connection', serveCall);
server.on('listening', () => console.log(`The agent is at ws://127.0.0.1:${server.address().port}/`));
