import type { Channel } from '../media/channel.js';
import type { Listening } from '../media/wire.js';

const requests = new WeakMap<Channel, Set<Listening>>();

/** Turns on some uses of a channel's audio, beside those that others have asked for. Gives the way to turn them off. */
export function listenTo(channel: Channel, uses: Listening): () => void {
  const all = requests.get(channel) ?? new Set();
  const own = { ...uses };
  const update = (): void => channel.listen(Object.assign({}, ...all));
  requests.set(channel, all.add(own));
  update();
  return () => {
    all.delete(own);
    update();
  };
}
