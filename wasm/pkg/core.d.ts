/* tslint:disable */
/* eslint-disable */

/**
 * All channels of one host.
 */
export class Engine {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Gives the time to call again, or nothing with no channel open.
     */
    advance(now: number): number | undefined;
    /**
     * How many bytes fit there.
     */
    inboxLength(): number;
    /**
     * Where in memory to put a datagram before `receive`.
     */
    inboxStart(): number;
    /**
     * Makes audio available to play commands.
     */
    loadClip(id: number, samples: Int16Array | number[]): void;
    constructor();
    /**
     * The packets from the last `advance`. Each has its socket (4 bytes), address (16), port (2)
     * and length (2) in front, big-endian.
     */
    outgoing(): Uint8Array;
    /**
     * Takes the datagram that is in the inbox.
     */
    receive(socket: number, port: number, length: number, now: number): void;
    /**
     * Sets the address that the following datagrams come from, as four words.
     */
    setSource(a: number, b: number, c: number, d: number): void;
    /**
     * Carries out a batch of commands. False means that one was bad.
     */
    submit(commands: Uint32Array | number[], now: number): boolean;
    /**
     * Takes the waiting events, if there are any.
     */
    takeEvents(): Uint32Array | undefined;
}

/**
 * Finds the keys in one stream. Its input comes through an inbox, so that no frame costs an
 * allocation. Each method that reads the inbox says whether it found a key.
 */
export class KeyFinder {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Takes them as G.711.
     */
    codes(length: number, a_law: boolean): boolean;
    /**
     * What the last input held, as three words a key.
     */
    found(): Uint32Array;
    /**
     * How many bytes fit there.
     */
    inboxLength(): number;
    /**
     * Where in memory the input goes.
     */
    inboxStart(): number;
    constructor();
    /**
     * Takes them as an RTP packet of µ-law (0), A-law (1) or events (2), with its time in milliseconds.
     */
    packet(length: number, payload: number, now: number): boolean;
    /**
     * Takes this many bytes as linear audio.
     */
    samples(length: number): boolean;
}

/**
 * Converts a stream between sample rates.
 */
export class Resampler {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Gives the rest, and frees the resampler.
     */
    finish(): Int16Array;
    constructor(from: number, to: number);
    /**
     * Gives the output that this input completes.
     */
    push(samples: Int16Array | number[]): Int16Array;
}

/**
 * G.711 to linear samples.
 */
export function decode(codes: Uint8Array | number[], a_law: boolean): Int16Array;

/**
 * Linear samples to G.711.
 */
export function encode(samples: Int16Array | number[], a_law: boolean): Uint8Array;

export type InitInput = RequestInfo | URL | Response | BufferSource | WebAssembly.Module;

export interface InitOutput {
    readonly memory: WebAssembly.Memory;
    readonly __wbg_engine_free: (a: number, b: number) => void;
    readonly __wbg_keyfinder_free: (a: number, b: number) => void;
    readonly __wbg_resampler_free: (a: number, b: number) => void;
    readonly decode: (a: number, b: number, c: number) => [number, number];
    readonly encode: (a: number, b: number, c: number) => [number, number];
    readonly engine_advance: (a: number, b: number) => [number, number];
    readonly engine_inboxLength: (a: number) => number;
    readonly engine_inboxStart: (a: number) => number;
    readonly engine_loadClip: (a: number, b: number, c: number, d: number) => void;
    readonly engine_new: () => number;
    readonly engine_outgoing: (a: number) => [number, number];
    readonly engine_receive: (a: number, b: number, c: number, d: number, e: number) => void;
    readonly engine_setSource: (a: number, b: number, c: number, d: number, e: number) => void;
    readonly engine_submit: (a: number, b: number, c: number, d: number) => number;
    readonly engine_takeEvents: (a: number) => [number, number];
    readonly keyfinder_codes: (a: number, b: number, c: number) => number;
    readonly keyfinder_found: (a: number) => [number, number];
    readonly keyfinder_inboxLength: (a: number) => number;
    readonly keyfinder_inboxStart: (a: number) => number;
    readonly keyfinder_new: () => number;
    readonly keyfinder_packet: (a: number, b: number, c: number, d: number) => number;
    readonly keyfinder_samples: (a: number, b: number) => number;
    readonly resampler_finish: (a: number) => [number, number];
    readonly resampler_new: (a: number, b: number) => number;
    readonly resampler_push: (a: number, b: number, c: number) => [number, number];
    readonly __wbindgen_externrefs: WebAssembly.Table;
    readonly __wbindgen_malloc: (a: number, b: number) => number;
    readonly __wbindgen_free: (a: number, b: number, c: number) => void;
    readonly __wbindgen_start: () => void;
}

export type SyncInitInput = BufferSource | WebAssembly.Module;

/**
 * Instantiates the given `module`, which can either be bytes or
 * a precompiled `WebAssembly.Module`.
 *
 * @param {{ module: SyncInitInput }} module - Passing `SyncInitInput` directly is deprecated.
 *
 * @returns {InitOutput}
 */
export function initSync(module: { module: SyncInitInput } | SyncInitInput): InitOutput;

/**
 * If `module_or_path` is {RequestInfo} or {URL}, makes a request and
 * for everything else, calls `WebAssembly.instantiate` directly.
 *
 * @param {{ module_or_path: InitInput | Promise<InitInput> }} module_or_path - Passing `InitInput` directly is deprecated.
 *
 * @returns {Promise<InitOutput>}
 */
export default function __wbg_init (module_or_path?: { module_or_path: InitInput | Promise<InitInput> } | InitInput | Promise<InitInput>): Promise<InitOutput>;
