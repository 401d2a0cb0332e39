import type { Headers } from '../mrcp/wire/envelope.js';
import type { MrcpRequest } from '../mrcp/wire/message.js';
import { readVendorParameters, writeVendorParameters } from '../mrcp/wire/vendor-parameters.js';
import { type Method, Refusal, STATUS } from './resource.js';

export const WHOLE_NUMBER = /^\d{1,19}$/;
export const BOOLEAN = /^(true|false)$/i;
export const FRACTION = /^(0?\.\d+|0\.?|1(\.0*)?)$/;

/** Each parameter that has an effect: its default, and the form of its values. */
export type ParameterTable<Name extends string> = Readonly<Record<Name, readonly [initial: string, form: RegExp]>>;

const VENDOR = 'vendor-specific-parameters';
const NOT_PARAMETERS = /^(channel-identifier|content-.*)$/;
const MAX_STORED_CHARACTERS = 64 * 1024;

/** A resource's session parameters. Those that are not in its table are kept for GET-PARAMS, and have no effect. */
export class Parameters<Name extends string> {
  readonly methods: Readonly<Record<string, Method>> = {
    'SET-PARAMS': (request) => this.#set(request),
    'GET-PARAMS': (request) => ({ headers: this.#get(request) }),
  };
  readonly #table: ParameterTable<Name>;
  #values: Headers;
  #vendor: Headers = {};

  constructor(table: ParameterTable<Name>) {
    this.#table = table;
    this.#values = Object.fromEntries(this.#names.map((name) => [name, table[name][0]]));
  }

  /** The values for one request, whose own headers come first. Throws a `Refusal` if one of them is illegal. */
  for({ headers }: MrcpRequest): Readonly<Record<Name, string>> {
    const values = this.#names.map((name) => {
      const value = headers[name] ?? this.#values[name] ?? '';
      if (this.#table[name][1].test(value)) return [name, value];
      throw new Refusal(STATUS.illegalValue, `${name} has an illegal value`, { headers: { [name]: value } });
    });
    return Object.fromEntries(values);
  }

  get #names(): Name[] {
    return Object.keys(this.#table) as Name[];
  }

  #set(request: MrcpRequest): Record<string, never> {
    this.for(request);
    const { [VENDOR]: vendorText = '', ...given } = parametersIn(request);
    const values = { ...this.#values, ...given };
    const vendor = { ...this.#vendor, ...readVendorParameters(vendorText) };
    if (JSON.stringify([values, vendor]).length > MAX_STORED_CHARACTERS)
      throw new Refusal(STATUS.failed, `a session's parameters may take ${MAX_STORED_CHARACTERS} characters`);
    try {
      writeVendorParameters(vendor);
    } catch {
      throw new Refusal(STATUS.illegalValue, 'a vendor parameter has an illegal name');
    }
    [this.#values, this.#vendor] = [values, vendor];
    return {};
  }

  #get(request: MrcpRequest): Headers {
    const asked = parametersIn(request);
    const vendor = only(this.#vendor, readVendorParameters(asked[VENDOR] ?? ''));
    const all =
      Object.keys(vendor).length > 0 ? { ...this.#values, [VENDOR]: writeVendorParameters(vendor) } : this.#values;
    return only(all, asked);
  }
}

function parametersIn({ headers }: MrcpRequest): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_PARAMETERS.test(name)));
}

/** To ask for none is to ask for all. */
function only(values: Headers, asked: Headers): Headers {
  if (Object.keys(asked).length === 0) return values;
  return Object.fromEntries(Object.entries(values).filter(([name]) => Object.hasOwn(asked, name)));
}
