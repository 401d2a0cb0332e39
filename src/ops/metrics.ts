import type { Attachment, Services } from './services.js';

export function attachMetrics(_: Services): Attachment {
  return {};
}
