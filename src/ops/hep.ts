import type { Attachment, Services } from './services.js';

export function attachHep(_: Services): Attachment {
  return {};
}
