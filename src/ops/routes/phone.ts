import type { Attachment, Services } from '../services.js';

export function attachPhone(_: Services): Attachment {
  return {};
}
