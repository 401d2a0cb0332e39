/* tslint:disable */
/* eslint-disable */
export const memory: WebAssembly.Memory;
export const __wbg_engine_free: (a: number, b: number) => void;
export const __wbg_resampler_free: (a: number, b: number) => void;
export const decode: (a: number, b: number, c: number) => [number, number];
export const encode: (a: number, b: number, c: number) => [number, number];
export const engine_advance: (a: number, b: number) => [number, number];
export const engine_inboxLength: (a: number) => number;
export const engine_inboxStart: (a: number) => number;
export const engine_loadClip: (a: number, b: number, c: number, d: number) => void;
export const engine_new: () => number;
export const engine_outgoing: (a: number) => [number, number];
export const engine_receive: (a: number, b: number, c: number, d: number, e: number) => void;
export const engine_setSource: (a: number, b: number, c: number, d: number, e: number) => void;
export const engine_submit: (a: number, b: number, c: number, d: number) => number;
export const engine_takeEvents: (a: number) => [number, number];
export const resampler_finish: (a: number) => [number, number];
export const resampler_new: (a: number, b: number) => number;
export const resampler_push: (a: number, b: number, c: number) => [number, number];
export const __wbindgen_externrefs: WebAssembly.Table;
export const __wbindgen_malloc: (a: number, b: number) => number;
export const __wbindgen_free: (a: number, b: number, c: number) => void;
export const __wbindgen_start: () => void;
