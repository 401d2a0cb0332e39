import type { Attachment, Services } from '../services.js';

export function attachCallsApi(_: Services): Attachment {
  return {};
}
