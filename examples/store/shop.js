// The store's data and its rules. All is invented and kept in memory, and no card is charged or kept.
import { randomUUID, timingSafeEqual } from 'node:crypto';

/**
 * @typedef {{ number: string, name: string, cents: number }} Product
 * @typedef {{ name: string, quantity: number }} Line
 * @typedef {{ number: number, date: string, lines: Line[], cents: number }} Order
 * @typedef {{ pin: string, orders: Map<string, Order> }} Account
 */

/** @type {Product[]} */
const PRODUCTS = [
  { number: '101', name: 'green tea', cents: 650 },
  { number: '102', name: 'smoked tea', cents: 800 },
  { number: '201', name: 'dark coffee', cents: 1200 },
  { number: '202', name: 'mild coffee', cents: 1100 },
  { number: '301', name: 'ginger biscuits', cents: 425 },
];
const DECLINED_CARD = '4000000000000002';
const PIN_TRIES = 3;
const LOCK_MS = 15 * 60_000;
const SESSION_MS = 60 * 60_000;
const MOST_SESSIONS = 1000;
const MOST_ORDERS = 50;

export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Shop {
  products = PRODUCTS;
  /** @type {Map<string, Account>} */
  #accounts = new Map([
    ['12345', { pin: '2468', orders: new Map() }],
    ['54321', { pin: '1357', orders: new Map() }],
  ]);
  /** Unknown accounts are counted too, so a lock gives nothing away. Five digits bound the map. @type {Map<string, { count: number, until: number }>} */
  #failures = new Map();
  /** @type {Map<string, { account: Account, until: number }>} */
  #sessions = new Map();
  #lastOrder = 1000;

  constructor(now = Date.now) {
    this.now = now;
  }

  /** @param {URLSearchParams} form */
  signIn(form) {
    const [number, pin] = [field(form, 'account', /^\d{5}$/), field(form, 'pin', /^\d{4}$/)];
    const failures = this.#failures.get(number);
    const count = failures && failures.until > this.now() ? failures.count : 0;
    if (count >= PIN_TRIES) throw new Refusal(429, 'too many wrong PINs');
    const account = this.#accounts.get(number);
    if (!account || !timingSafeEqual(Buffer.from(pin), Buffer.from(account.pin))) {
      this.#failures.set(number, { count: count + 1, until: this.now() + LOCK_MS });
      throw new Refusal(401, 'wrong account or PIN');
    }
    this.#failures.delete(number);
    const token = randomUUID();
    remember(this.#sessions, token, { account, until: this.now() + SESSION_MS }, MOST_SESSIONS);
    return { token };
  }

  /** A `key` that has been seen gives its order again, so a client that got no reply can repeat. @param {URLSearchParams} form */
  checkOut(form) {
    const { orders } = this.#accountOf(form);
    const key = field(form, 'key', /^[\w-]{1,64}$/);
    const known = orders.get(key);
    if (known) return known;

    const items = field(form, 'items', /^\d{3}x[1-9]\d?(,\d{3}x[1-9]\d?){0,19}$/)
      .split(',')
      .map((item) => {
        const product = PRODUCTS.find(({ number }) => item.startsWith(number));
        if (!product) throw new Refusal(400, `there is no product ${item.slice(0, 3)}`);
        return { ...product, quantity: Number(item.slice(4)) };
      });
    field(form, 'expiry', /^(0[1-9]|1[0-2])\d\d$/);
    if (field(form, 'card', /^\d{12,19}$/) === DECLINED_CARD) throw new Refusal(402, 'the card is declined');
    const order = {
      number: ++this.#lastOrder,
      date: new Date(this.now()).toISOString().slice(0, 10),
      lines: items.map(({ name, quantity }) => ({ name, quantity })),
      cents: items.reduce((sum, { cents, quantity }) => sum + cents * quantity, 0),
    };
    remember(orders, key, order, MOST_ORDERS);
    return order;
  }

  /** The newest first. @param {URLSearchParams} form */
  pastOrders(form) {
    return [...this.#accountOf(form).orders.values()].reverse();
  }

  /** @param {URLSearchParams} form */
  #accountOf(form) {
    const session = this.#sessions.get(form.get('token') ?? '');
    if (!session || session.until <= this.now()) throw new Refusal(403, 'not signed in');
    return session.account;
  }
}

/** @param {URLSearchParams} form @param {string} name @param {RegExp} pattern */
function field(form, name, pattern) {
  const value = form.get(name) ?? '';
  if (!pattern.test(value)) throw new Refusal(400, `"${name}" is missing or malformed`);
  return value;
}

/** Drops the oldest entry of a full map. @template T @param {Map<string, T>} map @param {string} key @param {T} value @param {number} most */
function remember(map, key, value, most) {
  map.set(key, value);
  const [oldest] = map.keys();
  if (map.size > most && oldest) map.delete(oldest);
}
