// That opening, moving and closing a channel leave no socket behind, on a virtual clock.
import t from 'tap';
import { mediaCall } from '../support/media-call.js';

const ports = { first: 20_000, last: 20_003 };
const occupy = (network, ip, port) => network.bind({ ip, port }, () => undefined);

t.test('a pair is skipped when either of its ports is taken', async (t) => {
  const { network, engine, channel } = await mediaCall(t, { ports });
  const other = channel.address.port === 20_000 ? 20_002 : 20_000;
  const before = network.openSockets;
  for (const port of [other, other + 1]) {
    const socket = await occupy(network, '127.0.0.1', port);
    await t.rejects(engine.openChannel('127.0.0.1'), { message: 'no RTP port is free in 20000-20003' });
    socket.close();
    t.equal(network.openSockets, before);
  }
  t.equal((await engine.openChannel('127.0.0.1')).address.port, other);
});

t.test('a move that fails on either port changes nothing', async (t) => {
  const { clock, network, channel, peer, connect, press, keys } = await mediaCall(t);
  await connect();
  const [address, before] = [channel.address, network.openSockets];
  for (const offset of [0, 1]) {
    const socket = await occupy(network, '127.0.0.8', address.port + offset);
    await t.rejects(clock.resolve(channel.moveTo('127.0.0.8')), { code: 'EADDRINUSE' });
    socket.close();
    await press([peer, String(offset)]);
    t.same([channel.address, peer.packets.at(-1).from, network.openSockets], [address, address, before]);
  }
  t.equal(keys(), '01');
});

t.test('a close at any point of a move leaves no socket, and spares the next call', async (t) => {
  const { clock, network, engine } = await mediaCall(t, { ports });
  const before = network.openSockets;
  const bind = network.bind.bind(network);
  network.bind = (...details) => new Promise((resolve) => clock.after(20, () => resolve(bind(...details))));
  for (const delay of [0, 10, 30, 50, 70]) {
    const channel = await clock.resolve(engine.openChannel('127.0.0.1'));
    t.equal(network.openSockets, before + 2);
    const moves = Promise.all([channel.moveTo('127.0.0.8'), channel.moveTo('127.0.0.9')]);
    await clock.advance(delay);
    channel.close();
    await clock.resolve(Promise.all([moves, channel.closed]));
    t.equal(network.openSockets, before);
  }
});

t.test('closing the engine first settles a move and gives the last figures', async (t) => {
  const { network, engine, channel, peer, connect } = await mediaCall(t);
  await connect();
  const [{ sender }] = await peer.until(() => peer.reports.length > 0 && peer.reports);
  const move = channel.moveTo('127.0.0.8');
  await Promise.all([engine.close(), move]);
  peer.close();
  t.has(await channel.closed, { packetsSent: sender.packets });
  t.equal(network.openSockets, 0);
});
