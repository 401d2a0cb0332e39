import { randomUUID } from 'node:crypto';

/** For a tag, a branch or a Call-ID. Node draws UUIDs from a pool, where `randomBytes` asks OpenSSL each time. */
export function randomToken(): string {
  return randomUUID().replaceAll('-', '').slice(8);
}
