// Plays the client's side of UniMRCP's traces, in memory, and compares what the server says.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { join, silence, sines } from '../../support/audio.js';
import { CORPUS, NEEDS_CORPUS } from '../../support/processes.js';
import { fixedDecoder, IP, virtualServer } from '../../support/speech-server.js';

const STEP = /^### \S+ (C->S|S->C) (udp|tcp) (\d+)->\d+ (\d+) bytes\n/gm;
const GIST =
  /^(SIP\/2.0 200|RTSP\/1.0 \d+|MRCP\/1.0 .*|.* MRCP\/1.0|Completion-Cause.*)|(?<=^MRCP\/2.0 \d+ ).*|<instance>one/gm;
/** What each server chooses for itself. */
const NAMES = [/(?<=a=channel:)\w+/, /(?<=^Session: )\w+/m, /(?<=^To: .*tag=)\w+/m];

for (const version of [1, 2]) {
  t.test(`UniMRCP's client completes over MRCPv${version}`, { ...NEEDS_CORPUS }, async (t) => {
    const { clock, network, server, rtp } = await virtualServer(t, { decoder: fixedDecoder({ words: 'one' }) });
    const trace = readFileSync(`${CORPUS}/mrcp/traces/mrcp-v${version}.trace`, 'latin1');
    const [received, names, streams] = [[], new Map(), new Map()];
    const take = (bytes) => String(bytes).startsWith('SIP/2.0 100') || received.push(String(bytes));
    const sip = await network.bind({ ip: IP, port: 8062 }, take);
    let control = server.rtspAddress;
    for (const { 0: head, 1: way, 2: transport, 3: port, 4: length, index } of trace.matchAll(STEP)) {
      const text = trace.slice(index + head.length).slice(0, Number(length));
      if (way === 'C->S') {
        const renamed = [...names].reduce((result, [theirs, ours]) => result.replaceAll(theirs, ours), text);
        const growth = renamed.length - text.length;
        const bytes = Buffer.from(renamed.replace(/(?<=^MRCP\/2.0 )\d+/, (size) => Number(size) + growth));
        if (transport === 'tcp' && !streams.has(port)) {
          streams.set(port, await network.streams.connect(control, { localIp: IP }));
          streams.get(port).read(take, Boolean);
        }
        if (transport === 'udp') sip.send(bytes, server.sipAddress);
        else streams.get(port).write(bytes);
      } else if (!text.startsWith('SIP/2.0 100')) {
        if (text.includes('START-OF-')) rtp.sendAudio(join(silence(200), sines([300], 400)));
        await clock.until(() => received.length > 0, 10_000);
        const ours = received.shift();
        t.same(ours.match(GIST), text.match(GIST));
        for (const name of NAMES) if (name.test(text)) names.set(name.exec(text)[0], name.exec(ours)[0]);
        const [controlPort, audioPort] = [/m=application (\d+)/, /m=audio (\d+)/].map((line) =>
          Number(line.exec(ours)?.[1]),
        );
        if (controlPort) control = { ip: IP, port: controlPort };
        if (audioPort) rtp.target = { ip: IP, port: audioPort };
      }
    }
    t.equal(server.countSessions(), 0);
  });
}
