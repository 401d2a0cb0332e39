// The flow's side of back-end.js, for one call.
import { randomUUID } from 'node:crypto';
import type { Call, Expiry, FetchOptions } from 'tipring/flow';
import type { Order, Product } from './shop.js';

/** A caller cannot wait as long as a browser. */
const TIMEOUT = 4000;

/** How many of each product. */
export type Cart = Map<Product, number>;

/** Its message is for the caller, and its cause for the log. */
export class Outage extends Error {}

export class Client {
  #token = '';

  constructor(
    private readonly call: Call,
    private readonly base: string,
  ) {}

  products(): Promise<Product[]> {
    return this.#fetch<Product[]>('products').catch(outage);
  }

  async signIn(account: string, pin: string): Promise<'ok' | 'wrong' | 'locked'> {
    try {
      this.#token = (await this.#fetch<{ token: string }>('sign-in', { account, pin })).token;
      return 'ok';
    } catch (error) {
      if (statusOf(error) === 401) return 'wrong';
      return statusOf(error) === 429 ? 'locked' : outage(error);
    }
  }

  pastOrders(): Promise<Order[]> {
    return this.#fetch<Order[]>('past-orders', { token: this.#token }).catch(outage);
  }

  async checkOut(cart: Cart, card: string, { month, year }: Expiry): Promise<Order | 'declined'> {
    const items = [...cart].map(([{ number }, quantity]) => `${number}x${quantity}`).join();
    const expiry = String(month * 100 + (year % 100)).padStart(4, '0');
    // Both tries have the same key, so if only the reply was lost there is still one order.
    const fields = { token: this.#token, key: randomUUID(), items, card, expiry };
    for (let tries = 1; ; tries++) {
      try {
        return await this.#fetch<Order>('check-out', fields);
      } catch (cause) {
        if (statusOf(cause) === 402) return 'declined';
        if (tries === 2) throw new Outage('Sorry, I cannot tell whether your order went through.', { cause });
      }
    }
  }

  #fetch<Body>(path: string, fields?: FetchOptions['fields']): Promise<Body> {
    return this.call.fetch(new URL(path, this.base), { method: fields ? 'POST' : 'GET', fields, timeout: TIMEOUT });
  }
}

function outage(cause: unknown): never {
  throw new Outage('Sorry, I cannot reach the store just now.', { cause });
}

function statusOf(error: unknown): unknown {
  return error instanceof Error && 'status' in error ? error.status : undefined;
}
