import { codeOf, messageOf, UserError } from './errors.js';
import { type Address, formatAddress } from './network.js';

const PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission is denied',
  EADDRNOTAVAIL: 'this machine has no such address',
};

/** One line on why a port could not be opened. */
export function listenError(protocol: string, address: Address, cause: unknown): UserError {
  const problem = PROBLEMS[codeOf(cause) ?? ''] ?? messageOf(cause);
  return new UserError(`Cannot listen for ${protocol} on ${formatAddress(address)}: ${problem}.`, { cause });
}
