import type { Attachment, Services } from '../services.js';

export function attachCacheApi(_: Services): Attachment {
  return {};
}
