/** A failure that the user can mend, whose message says all that they need. */
export class UserError extends Error {}

/** A reason for aborts that happen at every turn. Without one, each builds an exception and its stack. */
export const STOPPED = new Error('it was stopped');

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `EADDRINUSE`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is not a file',
  EACCES: 'permission to read it is denied',
};

/** Why a file could not be read, in plain words. */
export function fileProblem(error: unknown): string {
  return FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error);
}
