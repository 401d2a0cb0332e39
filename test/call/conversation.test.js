import { pathToFileURL } from 'node:url';
import t from 'tap';
import { Conversation } from '../../dist/call/conversation.js';
import { bridge } from '../../dist/call/links.js';
import { PromptRenderer } from '../../dist/call/prompt-renderer.js';
import { builtinGrammar } from '../../dist/grammar/builtin.js';
import { sequences } from '../../dist/grammar/sequences.js';
import { isSilent, levelAt, toG711, wav } from '../support/audio.js';
import { UTTERANCE } from '../support/level-voice.js';
import { simulation } from '../support/simulated-call.js';

const text = (words) => ({ kind: 'text', text: words });
const matched = (utterance) => ({ type: 'match', candidates: [{ utterance }] });

function conversationTest(name, body) {
  t.test(name, async (t) => {
    const rig = simulation(t);
    const { clock, log } = rig;
    const caller = await rig.ring();
    caller.connection.accept();
    await clock.advance(40);
    const conversation = new Conversation({
      clock,
      log,
      speech: rig.speech,
      renderer: new PromptRenderer(rig.fetcher, rig.voice),
    });
    bridge(conversation, caller.connection);
    const say = (words, bargeIn = true) => conversation.queue({ parts: [text(words)], bargeIn });
    const request = { timeout: 5000, interDigitTimeout: 2000, terminatorTimeout: 0, terminator: '#' };
    const listen = (type = 'digits?length=1', more = {}) =>
      conversation.listen({ ...request, grammars: [builtinGrammar(type)], ...more });
    const heardInAll = () => clock.advance(3000).then(caller.heard);
    await body(t, { ...rig, ...caller, conversation, say, listen, heardInAll });
    caller.hangup();
    t.has(await clock.resolve(rig.engine.census()), { channels: 0, clips: 0 });
  });
}

conversationTest(
  'text, files, silence and tones follow each other without a gap',
  async (t, { conversation, voice, peer, clock }) => {
    const [file, raw] = [voice.samplesFor('file').subarray(0, 333), voice.samplesFor('raw').subarray(0, 77)];
    const folder = t.testdir({ 'a.wav': wav(file), 'b.ulaw': toG711(raw) });
    const audio = (name) => ({ kind: 'audio', request: { url: pathToFileURL(`${folder}/${name}`) }, fallback: [] });
    const tone = { kind: 'tone', hertz: [1000], dbm0: -10, milliseconds: 50 };
    conversation.queue({ parts: [audio('a.wav'), audio('b.ulaw')], bargeIn: true });
    conversation.queue({ parts: [{ kind: 'silence', milliseconds: 10 }, text('hello'), tone], bargeIn: true });
    await clock.resolve(conversation.finish());
    await clock.advance(40);
    const heard = peer.heard.subarray(peer.heard.indexOf(file[0]));
    t.same([...heard.subarray(0, 3690)], [...file, ...raw, ...Array(80).fill(0), ...voice.samplesFor('hello')]);
    t.equal(Math.round(levelAt(heard.subarray(3690, 4090), 1000)), -10);
    t.ok(isSilent(heard.subarray(4090)));
  },
);

conversationTest(
  'a barge-in drops all behind it, even a prompt without barge-in',
  async (t, { say, listen, hearing, press, clock, heardInAll }) => {
    say('one');
    say('two');
    say('three', false);
    const input = listen();
    await hearing('two');
    press('4');
    t.has(await clock.resolve(input), matched('4'));
    t.same(await heardInAll(), ['one', 'two—']);
  },
);

conversationTest(
  'a prompt without barge-in discards keys, and the next one takes them',
  async (t, { say, listen, hearing, press, clock, heardInAll }) => {
    say('notice', false);
    say('menu');
    const input = listen();
    await hearing('notice');
    press('1');
    await hearing('menu');
    press('2');
    t.has(await clock.resolve(input), matched('2'));
    t.same(await heardInAll(), ['notice', 'menu—']);
  },
);

conversationTest(
  'keys typed ahead answer the next questions, whose prompts are skipped',
  async (t, { say, listen, press, clock, heardInAll }) => {
    press('123#');
    await clock.advance(100);
    say('menu');
    t.has(await clock.resolve(listen()), matched('1'));
    say('account');
    t.has(await clock.resolve(listen('digits')), matched('23'));
    t.same(await heardInAll(), []);
  },
);

conversationTest(
  'a prompt without barge-in clears what was typed ahead',
  async (t, { say, listen, press, clock, heard }) => {
    press('1');
    await clock.advance(100);
    say('notice', false);
    t.has(await clock.resolve(listen()), { type: 'noinput' });
    t.same(heard(), ['notice']);
  },
);

conversationTest(
  'speech that is ready only after a barge-in is discarded',
  async (t, { say, listen, voice, press, clock, heardInAll }) => {
    voice.delay = 1000;
    say('slow');
    const input = listen();
    await clock.advance(200);
    press('1');
    t.has(await clock.resolve(input), matched('1'));
    t.same(await heardInAll(), []);
  },
);

conversationTest(
  'a key is discarded while a prompt without barge-in is still being made',
  async (t, { say, listen, voice, press, clock, heard }) => {
    voice.delay = 1000;
    say('slow', false);
    const input = listen();
    await clock.advance(200);
    press('1');
    t.has(await clock.resolve(input), { type: 'noinput' });
    t.same(heard(), ['slow']);
  },
);

conversationTest('the input timer starts when the queue drains', async (t, { say, listen, clock, peer }) => {
  say('one');
  say('two');
  t.has(await clock.resolve(listen()), { type: 'noinput' });
  const sounding = peer.packets.filter(({ samples }) => !isSilent(samples));
  t.equal(sounding.length, (2 * UTTERANCE) / 20);
  t.equal(clock.now() - sounding.at(-1).time, 5000);
});

conversationTest(
  'the last mark that was reached comes with the input',
  async (t, { conversation, listen, hearing, press, clock }) => {
    const mark = (name) => ({ kind: 'mark', name });
    conversation.queue({ parts: [mark('a'), text('one'), mark('b'), text('two'), mark('c')], bargeIn: true });
    const input = listen();
    await hearing('two');
    await clock.advance(100);
    press('1');
    const { mark: reached } = await clock.resolve(input);
    t.equal(reached.name, 'b');
    t.ok(reached.elapsed >= 100 && reached.elapsed <= 140, `${reached.elapsed} ms`);
    press('2');
    t.equal((await clock.resolve(listen())).mark, undefined);
  },
);

conversationTest(
  'last words are not interrupted, even by keys typed ahead',
  async (t, { conversation, say, hearing, press, clock, heardInAll }) => {
    press('#');
    await clock.advance(100);
    say('goodbye');
    const finished = conversation.finish();
    await hearing('goodbye');
    press('1');
    await clock.resolve(finished);
    t.same(await heardInAll(), ['goodbye']);
  },
);

conversationTest('a hang-up ends the wait at once', async (t, { say, listen, hearing, hangup }) => {
  say('long');
  const input = listen();
  await hearing('long');
  hangup();
  t.same(await input, { type: 'hangup' });
  t.same(await listen(), { type: 'hangup' });
});

conversationTest('an entry ends by the timing rules for keys', async (t, { listen, press, clock }) => {
  const outcome = async (keys, ...request) => {
    const start = clock.now();
    press(keys);
    const { type, candidates } = await clock.resolve(listen(...request));
    return [type, candidates[0].interpretation, Math.round((clock.now() - start) / 100) * 100];
  };
  t.same(await outcome('12#', 'digits'), ['match', '12', 0], 'at the terminator');
  t.same(await outcome('12', 'digits'), ['match', '12', 2000], 'after a pause');
  t.same(await outcome('123', 'digits?length=3'), ['match', '123', 0], 'when it is full');
  t.same(await outcome('12', 'digits?minlength=3;maxlength=4'), ['nomatch', undefined, 2000], 'too short');
  t.same(await outcome('1*', 'digits'), ['nomatch', undefined, 0], 'at a key that cannot fit');
  t.same(await outcome('#', 'digits'), ['nomatch', undefined, 0], 'empty');
  t.same(
    await outcome('1', 'digits?length=1', { terminatorTimeout: 700 }),
    ['match', '1', 700],
    'waiting for the terminator',
  );
  t.same(
    await outcome('#', 'digits', { grammars: [sequences({ '#': 'pound' })] }),
    ['match', 'pound', 0],
    'as a choice',
  );
});

conversationTest(
  'a barge-in saves the voice the rest of a long prompt',
  async (t, { voice, say, listen, hearing, press, clock }) => {
    const spoken = t.capture(voice, 'speak', voice.speak);
    voice.delay = 300;
    for (let count = 0; count < 50; count++) say(`text ${count}`);
    const input = listen();
    await hearing('text 0');
    press('1');
    await clock.resolve(input);
    await clock.advance(5000);
    t.equal(spoken().length, 2);
  },
);
