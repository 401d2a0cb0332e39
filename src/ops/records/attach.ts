import type { Attachment, Services } from '../services.js';

export function attachRecords(_: Services): Attachment {
  return {};
}
