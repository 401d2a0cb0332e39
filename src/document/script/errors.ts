/** A script or an expression failed. */
export class ScriptError extends Error {}

/** A script used up its time or memory, so its session cannot go on. */
export class ScriptLimitError extends Error {}

export const TOO_LONG = 'the script ran too long';
export const OUT_OF_MEMORY = 'the script ran out of memory';
