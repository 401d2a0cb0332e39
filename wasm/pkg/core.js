/* @ts-self-types="./core.d.ts" */

/**
 * All channels of one host.
 */
export class Engine {
    __destroy_into_raw() {
        const ptr = this.__wbg_ptr;
        this.__wbg_ptr = 0;
        EngineFinalization.unregister(this);
        return ptr;
    }
    free() {
        const ptr = this.__destroy_into_raw();
        wasm.__wbg_engine_free(ptr, 0);
    }
    /**
     * Gives the time to call again, or nothing with no channel open.
     * @param {number} now
     * @returns {number | undefined}
     */
    advance(now) {
        const ret = wasm.engine_advance(this.__wbg_ptr, now);
        return ret[0] === 0 ? undefined : ret[1];
    }
    /**
     * How many bytes fit there.
     * @returns {number}
     */
    inboxLength() {
        const ret = wasm.engine_inboxLength(this.__wbg_ptr);
        return ret >>> 0;
    }
    /**
     * Where in memory to put a datagram before `receive`.
     * @returns {number}
     */
    inboxStart() {
        const ret = wasm.engine_inboxStart(this.__wbg_ptr);
        return ret >>> 0;
    }
    /**
     * Makes audio available to play commands.
     * @param {number} id
     * @param {Int16Array | number[]} samples
     */
    loadClip(id, samples) {
        const val2 = +id;
        const ptr0 = passArray16ToWasm0(samples, wasm.__wbindgen_malloc);
        const len0 = WASM_VECTOR_LEN;
        wasm.engine_loadClip(this.__wbg_ptr, val2, ptr0, len0);
    }
    constructor() {
        const ret = wasm.engine_new();
        this.__wbg_ptr = ret;
        EngineFinalization.register(this, this.__wbg_ptr, this);
        return this;
    }
    /**
     * The packets from the last `advance`. Each has its socket (4 bytes), address (16), port (2)
     * and length (2) in front, big-endian.
     * @returns {Uint8Array}
     */
    outgoing() {
        const ret = wasm.engine_outgoing(this.__wbg_ptr);
        var v1 = getArrayU8FromWasm0(ret[0], ret[1]).slice();
        wasm.__wbindgen_free(ret[0], ret[1] * 1, 1);
        return v1;
    }
    /**
     * Takes the datagram that is in the inbox.
     * @param {number} socket
     * @param {number} port
     * @param {number} length
     * @param {number} now
     */
    receive(socket, port, length, now) {
        wasm.engine_receive(this.__wbg_ptr, socket, port, length, now);
    }
    /**
     * Sets the address that the following datagrams come from, as four words.
     * @param {number} a
     * @param {number} b
     * @param {number} c
     * @param {number} d
     */
    setSource(a, b, c, d) {
        wasm.engine_setSource(this.__wbg_ptr, a, b, c, d);
    }
    /**
     * Carries out a batch of commands. False means that one was bad.
     * @param {Uint32Array | number[]} commands
     * @param {number} now
     * @returns {boolean}
     */
    submit(commands, now) {
        const val2 = +now;
        const ptr0 = passArray32ToWasm0(commands, wasm.__wbindgen_malloc);
        const len0 = WASM_VECTOR_LEN;
        const ret = wasm.engine_submit(this.__wbg_ptr, ptr0, len0, val2);
        return ret !== 0;
    }
    /**
     * Takes the waiting events, if there are any.
     * @returns {Uint32Array | undefined}
     */
    takeEvents() {
        const ret = wasm.engine_takeEvents(this.__wbg_ptr);
        let v1;
        if (ret[0] !== 0) {
            v1 = getArrayU32FromWasm0(ret[0], ret[1]).slice();
            wasm.__wbindgen_free(ret[0], ret[1] * 4, 4);
        }
        return v1;
    }
}
if (Symbol.dispose) Engine.prototype[Symbol.dispose] = Engine.prototype.free;

/**
 * Finds the keys in one stream. Its input comes through an inbox, so that no frame costs an
 * allocation. Each method that reads the inbox says whether it found a key.
 */
export class KeyFinder {
    __destroy_into_raw() {
        const ptr = this.__wbg_ptr;
        this.__wbg_ptr = 0;
        KeyFinderFinalization.unregister(this);
        return ptr;
    }
    free() {
        const ptr = this.__destroy_into_raw();
        wasm.__wbg_keyfinder_free(ptr, 0);
    }
    /**
     * Takes them as G.711.
     * @param {number} length
     * @param {boolean} a_law
     * @returns {boolean}
     */
    codes(length, a_law) {
        const ret = wasm.keyfinder_codes(this.__wbg_ptr, length, a_law);
        return ret !== 0;
    }
    /**
     * What the last input held, as three words a key.
     * @returns {Uint32Array}
     */
    found() {
        const ret = wasm.keyfinder_found(this.__wbg_ptr);
        var v1 = getArrayU32FromWasm0(ret[0], ret[1]).slice();
        wasm.__wbindgen_free(ret[0], ret[1] * 4, 4);
        return v1;
    }
    /**
     * How many bytes fit there.
     * @returns {number}
     */
    inboxLength() {
        const ret = wasm.keyfinder_inboxLength(this.__wbg_ptr);
        return ret >>> 0;
    }
    /**
     * Where in memory the input goes.
     * @returns {number}
     */
    inboxStart() {
        const ret = wasm.keyfinder_inboxStart(this.__wbg_ptr);
        return ret >>> 0;
    }
    constructor() {
        const ret = wasm.keyfinder_new();
        this.__wbg_ptr = ret;
        KeyFinderFinalization.register(this, this.__wbg_ptr, this);
        return this;
    }
    /**
     * Takes them as an RTP packet of µ-law (0), A-law (1) or events (2), with its time in milliseconds.
     * @param {number} length
     * @param {number} payload
     * @param {number} now
     * @returns {boolean}
     */
    packet(length, payload, now) {
        const ret = wasm.keyfinder_packet(this.__wbg_ptr, length, payload, now);
        return ret !== 0;
    }
    /**
     * Takes this many bytes as linear audio.
     * @param {number} length
     * @returns {boolean}
     */
    samples(length) {
        const ret = wasm.keyfinder_samples(this.__wbg_ptr, length);
        return ret !== 0;
    }
}
if (Symbol.dispose) KeyFinder.prototype[Symbol.dispose] = KeyFinder.prototype.free;

/**
 * Converts a stream between sample rates.
 */
export class Resampler {
    __destroy_into_raw() {
        const ptr = this.__wbg_ptr;
        this.__wbg_ptr = 0;
        ResamplerFinalization.unregister(this);
        return ptr;
    }
    free() {
        const ptr = this.__destroy_into_raw();
        wasm.__wbg_resampler_free(ptr, 0);
    }
    /**
     * Gives the rest, and frees the resampler.
     * @returns {Int16Array}
     */
    finish() {
        const ptr = this.__destroy_into_raw();
        const ret = wasm.resampler_finish(ptr);
        var v1 = getArrayI16FromWasm0(ret[0], ret[1]).slice();
        wasm.__wbindgen_free(ret[0], ret[1] * 2, 2);
        return v1;
    }
    /**
     * @param {number} from
     * @param {number} to
     */
    constructor(from, to) {
        const ret = wasm.resampler_new(from, to);
        this.__wbg_ptr = ret;
        ResamplerFinalization.register(this, this.__wbg_ptr, this);
        return this;
    }
    /**
     * Gives the output that this input completes.
     * @param {Int16Array | number[]} samples
     * @returns {Int16Array}
     */
    push(samples) {
        const ptr0 = passArray16ToWasm0(samples, wasm.__wbindgen_malloc);
        const len0 = WASM_VECTOR_LEN;
        const ret = wasm.resampler_push(this.__wbg_ptr, ptr0, len0);
        var v2 = getArrayI16FromWasm0(ret[0], ret[1]).slice();
        wasm.__wbindgen_free(ret[0], ret[1] * 2, 2);
        return v2;
    }
}
if (Symbol.dispose) Resampler.prototype[Symbol.dispose] = Resampler.prototype.free;

/**
 * G.711 to linear samples.
 * @param {Uint8Array | number[]} codes
 * @param {boolean} a_law
 * @returns {Int16Array}
 */
export function decode(codes, a_law) {
    const val2 = +a_law;
    const ptr0 = passArray8ToWasm0(codes, wasm.__wbindgen_malloc);
    const len0 = WASM_VECTOR_LEN;
    const ret = wasm.decode(ptr0, len0, val2);
    var v3 = getArrayI16FromWasm0(ret[0], ret[1]).slice();
    wasm.__wbindgen_free(ret[0], ret[1] * 2, 2);
    return v3;
}

/**
 * Linear samples to G.711.
 * @param {Int16Array | number[]} samples
 * @param {boolean} a_law
 * @returns {Uint8Array}
 */
export function encode(samples, a_law) {
    const val2 = +a_law;
    const ptr0 = passArray16ToWasm0(samples, wasm.__wbindgen_malloc);
    const len0 = WASM_VECTOR_LEN;
    const ret = wasm.encode(ptr0, len0, val2);
    var v3 = getArrayU8FromWasm0(ret[0], ret[1]).slice();
    wasm.__wbindgen_free(ret[0], ret[1] * 1, 1);
    return v3;
}
function __wbg_get_imports() {
    const import0 = {
        __proto__: null,
        __wbg___wbindgen_throw_4c88d8bf264fd984: function(arg0, arg1) {
            throw new Error(getStringFromWasm0(arg0, arg1));
        },
        __wbindgen_init_externref_table: function() {
            const table = wasm.__wbindgen_externrefs;
            table.set(0, undefined);
            table.set(1024, undefined);
            table.set(1025, null);
            table.set(1026, true);
            table.set(1027, false);
        },
    };
    return {
        __proto__: null,
        "./core_bg.js": import0,
    };
}

const EngineFinalization = (typeof FinalizationRegistry === 'undefined')
    ? { register: () => {}, unregister: () => {} }
    : new FinalizationRegistry(ptr => wasm.__wbg_engine_free(ptr, 1));
const KeyFinderFinalization = (typeof FinalizationRegistry === 'undefined')
    ? { register: () => {}, unregister: () => {} }
    : new FinalizationRegistry(ptr => wasm.__wbg_keyfinder_free(ptr, 1));
const ResamplerFinalization = (typeof FinalizationRegistry === 'undefined')
    ? { register: () => {}, unregister: () => {} }
    : new FinalizationRegistry(ptr => wasm.__wbg_resampler_free(ptr, 1));

function getArrayI16FromWasm0(ptr, len) {
    ptr = ptr >>> 0;
    return getInt16ArrayMemory0().subarray(ptr / 2, ptr / 2 + len);
}

function getArrayU32FromWasm0(ptr, len) {
    ptr = ptr >>> 0;
    return getUint32ArrayMemory0().subarray(ptr / 4, ptr / 4 + len);
}

function getArrayU8FromWasm0(ptr, len) {
    ptr = ptr >>> 0;
    return getUint8ArrayMemory0().subarray(ptr / 1, ptr / 1 + len);
}

let cachedInt16ArrayMemory0 = null;
function getInt16ArrayMemory0() {
    if (cachedInt16ArrayMemory0 === null || cachedInt16ArrayMemory0.byteLength === 0) {
        cachedInt16ArrayMemory0 = new Int16Array(wasm.memory.buffer);
    }
    return cachedInt16ArrayMemory0;
}

function getStringFromWasm0(ptr, len) {
    ptr = ptr >>> 0;
    return decodeText(getUint8ArrayMemory0().subarray(ptr, ptr + len));
}

let cachedUint16ArrayMemory0 = null;
function getUint16ArrayMemory0() {
    if (cachedUint16ArrayMemory0 === null || cachedUint16ArrayMemory0.byteLength === 0) {
        cachedUint16ArrayMemory0 = new Uint16Array(wasm.memory.buffer);
    }
    return cachedUint16ArrayMemory0;
}

let cachedUint32ArrayMemory0 = null;
function getUint32ArrayMemory0() {
    if (cachedUint32ArrayMemory0 === null || cachedUint32ArrayMemory0.byteLength === 0) {
        cachedUint32ArrayMemory0 = new Uint32Array(wasm.memory.buffer);
    }
    return cachedUint32ArrayMemory0;
}

let cachedUint8ArrayMemory0 = null;
function getUint8ArrayMemory0() {
    if (cachedUint8ArrayMemory0 === null || cachedUint8ArrayMemory0.byteLength === 0) {
        cachedUint8ArrayMemory0 = new Uint8Array(wasm.memory.buffer);
    }
    return cachedUint8ArrayMemory0;
}

function passArray16ToWasm0(arg, malloc) {
    const ptr = malloc(arg.length * 2, 2) >>> 0;
    getUint16ArrayMemory0().set(arg, ptr / 2);
    WASM_VECTOR_LEN = arg.length;
    return ptr;
}

function passArray32ToWasm0(arg, malloc) {
    const ptr = malloc(arg.length * 4, 4) >>> 0;
    getUint32ArrayMemory0().set(arg, ptr / 4);
    WASM_VECTOR_LEN = arg.length;
    return ptr;
}

function passArray8ToWasm0(arg, malloc) {
    const ptr = malloc(arg.length * 1, 1) >>> 0;
    getUint8ArrayMemory0().set(arg, ptr / 1);
    WASM_VECTOR_LEN = arg.length;
    return ptr;
}

let cachedTextDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
cachedTextDecoder.decode();
const MAX_SAFARI_DECODE_BYTES = 2146435072;
let numBytesDecoded = 0;
function decodeText(bytes) {
    numBytesDecoded += bytes.length;
    if (numBytesDecoded >= MAX_SAFARI_DECODE_BYTES) {
        cachedTextDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
        cachedTextDecoder.decode();
        numBytesDecoded = bytes.length;
    }
    return cachedTextDecoder.decode(bytes);
}

let WASM_VECTOR_LEN = 0;

let wasmModule, wasmInstance, wasm;
function __wbg_finalize_init(instance, module) {
    wasmInstance = instance;
    wasm = instance.exports;
    wasmModule = module;
    cachedInt16ArrayMemory0 = null;
    cachedUint16ArrayMemory0 = null;
    cachedUint32ArrayMemory0 = null;
    cachedUint8ArrayMemory0 = null;
    wasm.__wbindgen_start();
    return wasm;
}

async function __wbg_load(module, imports) {
    if (typeof Response === 'function' && module instanceof Response) {
        if (!module.ok) {
            throw new Error(`failed to fetch Wasm: ${module.status} ${module.statusText} fetching '${module.url}'`);
        }

        if (typeof WebAssembly.instantiateStreaming === 'function') {
            try {
                return await WebAssembly.instantiateStreaming(module, imports);
            } catch (e) {
                const validResponse = expectedResponseType(module.type);

                if (validResponse && module.headers.get('Content-Type') !== 'application/wasm') {
                    console.warn("`WebAssembly.instantiateStreaming` failed because your server does not serve Wasm with `application/wasm` MIME type. Falling back to `WebAssembly.instantiate` which is slower. Original error:\n", e);

                } else { throw e; }
            }
        }

        const bytes = await module.arrayBuffer();
        return await WebAssembly.instantiate(bytes, imports);
    } else {
        const instance = await WebAssembly.instantiate(module, imports);

        if (instance instanceof WebAssembly.Instance) {
            return { instance, module };
        } else {
            return instance;
        }
    }

    function expectedResponseType(type) {
        switch (type) {
            case 'basic': case 'cors': case 'default': return true;
        }
        return false;
    }
}

function initSync(module) {
    if (wasm !== undefined) return wasm;


    if (module !== undefined) {
        if (Object.getPrototypeOf(module) === Object.prototype) {
            ({module} = module)
        } else {
            console.warn('using deprecated parameters for `initSync()`; pass a single object instead')
        }
    }

    const imports = __wbg_get_imports();
    if (!(module instanceof WebAssembly.Module)) {
        module = new WebAssembly.Module(module);
    }
    const instance = new WebAssembly.Instance(module, imports);
    return __wbg_finalize_init(instance, module);
}

let __wbg_init_promise;
async function __wbg_init(module_or_path) {
    if (wasm !== undefined) return wasm;
    if (__wbg_init_promise === undefined) {
        __wbg_init_promise = __wbg_init_once(module_or_path);
        __wbg_init_promise.catch(() => { __wbg_init_promise = undefined; });
    }
    return __wbg_init_promise;
}

async function __wbg_init_once(module_or_path) {

    if (module_or_path !== undefined) {
        if (Object.getPrototypeOf(module_or_path) === Object.prototype) {
            ({module_or_path} = module_or_path)
        } else {
            console.warn('using deprecated parameters for the initialization function; pass a single object instead')
        }
    }

    if (module_or_path === undefined) {
        module_or_path = new URL('core_bg.wasm', import.meta.url);
    }
    const imports = __wbg_get_imports();

    if (typeof module_or_path === 'string' || (typeof Request === 'function' && module_or_path instanceof Request) || (typeof URL === 'function' && module_or_path instanceof URL)) {
        module_or_path = fetch(module_or_path);
    }

    const { instance, module } = await __wbg_load(await module_or_path, imports);

    return __wbg_finalize_init(instance, module);
}

export { initSync, __wbg_init as default };
