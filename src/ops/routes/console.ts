import type { Attachment, Services } from '../services.js';

export function attachConsole(_: Services): Attachment {
  return {};
}
