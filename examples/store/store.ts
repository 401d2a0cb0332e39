// A voice store. Its back end is back-end.js.
import { type Call, cardExpiry, cardNumber, digits, number, type Prompt, sayAs, yesNo } from 'tipring/flow';
import { type Cart, Client, Outage } from './client.js';
import type { Product } from './shop.js';

const MOST_OF_EACH = 20;
const MAIN_MENU = { 'main menu': { key: '9' } };

interface Visit {
  readonly call: Call;
  readonly client: Client;
  readonly products: readonly Product[];
  readonly cart: Cart;
}

export default async (call: Call) => {
  const agent = String(call.parameters.agent ?? 'sip:agent@127.0.0.1:5071');
  const client = new Client(call, String(call.parameters.backEnd ?? 'http://127.0.0.1:8070/'));
  call.configure({ agent });
  try {
    await call.say('Welcome to the Copper Kettle.');
    const products = await client.products();
    if (await signIn(call, client)) await shop({ call, client, products, cart: new Map() });
    await call.say('Goodbye.');
  } catch (error) {
    if (!(error instanceof Outage)) throw error;
    call.log(`The back end failed: ${error.cause}`);
    await call.say([error.message, 'Please hold for an agent.']);
    await call.transfer(agent, { type: 'consultation' });
    await call.say('Sorry, no agent is free. Please call again later. Goodbye.');
  }
};

async function signIn(call: Call, client: Client): Promise<boolean> {
  let locked = false;
  await call.form(
    {
      account: digits('What is your account number?', { length: 5, confirmBelow: 0.7 }),
      pin: digits('And your PIN?', { length: 4, secret: true }),
    },
    {
      async validate({ account, pin }) {
        const outcome = await client.signIn(account, pin);
        locked = outcome === 'locked';
        return outcome === 'wrong' ? { reopen: ['account', 'pin'], prompt: 'Those do not match.' } : undefined;
      },
    },
  );
  if (locked) await call.say('That account is locked. Please try again in fifteen minutes.');
  return !locked;
}

async function shop(visit: Visit): Promise<void> {
  const { call } = visit;
  const tasks = { browse, order, cart: reviewCart, checkout: checkOut, 'past orders': hearOrders };
  await call.say('To come back here, say main menu or press 9.');
  for (;;) {
    const outcome = await call.commands(MAIN_MENU, async () => {
      const task = await call.menu('Main menu.', ['browse', 'order', 'cart', 'checkout', 'past orders', 'goodbye']);
      return task === 'goodbye' ? task : tasks[task](visit);
    });
    if (outcome === 'goodbye') return;
  }
}

async function browse(visit: Visit): Promise<void> {
  const product = await visit.call.browse(visit.products, {
    label: ({ name }) => name,
    describe: ({ name, number, cents }) => [`${name}, number`, sayAs('digits', number), 'at', price(cents)],
    silenceMeansNext: true,
  });
  if (product) await order(visit, product);
}

async function order({ call, products, cart }: Visit, known?: Product): Promise<void> {
  const find = (wanted: string): Product | undefined => products.find(({ number }) => number === wanted);
  const wanted = await call.form(
    {
      product: digits('What is the product number?', {
        length: 3,
        help: 'It has three digits. To hear them all, go to the main menu and browse.',
        validate: (number) => (find(number) ? undefined : 'We have no such product.'),
        confirm: 'implicit',
        confirmBelow: 0.9,
        readBack: (number) => find(number)?.name ?? number,
      }),
      quantity: number('How many?', { min: 1, max: MOST_OF_EACH, confirmBelow: 0.7 }),
    },
    { given: { product: known?.number } },
  );
  const product = find(wanted.product) as Product;
  const quantity = (cart.get(product) ?? 0) + wanted.quantity;
  if (quantity > MOST_OF_EACH) await call.say(`I can sell you only ${MOST_OF_EACH}.`);
  cart.set(product, Math.min(quantity, MOST_OF_EACH));
  await call.say(`Your cart has ${cart.get(product)} ${product.name}.`);
}

async function reviewCart({ call, cart }: Visit): Promise<void> {
  if (cart.size === 0) return call.say('Your cart is empty.');
  await call.say(['Your cart comes to', total(cart), '. Select an item to change it.']);
  const product = await call.browse([...cart.keys()], {
    label: ({ name }) => name,
    describe: (product) => `${cart.get(product)} ${product.name}.`,
    silenceMeansNext: true,
  });
  if (!product) return;
  const quantity = await call.ask(number('How many? Zero takes it out.', { max: MOST_OF_EACH, confirmBelow: 0.7 }));
  if (quantity > 0) cart.set(product, quantity);
  else cart.delete(product);
  await call.say(['Your cart now comes to', total(cart)]);
}

async function checkOut({ call, client, cart }: Visit): Promise<void> {
  if (cart.size === 0) return call.say('Your cart is empty.');
  const { card, expiry } = await call.form({
    card: cardNumber('What is your card number?'),
    expiry: cardExpiry('When does it expire? Say the four digits, one by one.', {
      keysPrompt: 'When does it expire? Enter two digits for the month and two for the year.',
    }),
  });
  if (!(await call.ask(yesNo(['Shall I charge', total(cart), 'to that card?'])))) return call.say('Your cart is kept.');
  await call.say('One moment.');
  const placed = await client.checkOut(cart, card, expiry);
  if (placed === 'declined') return call.say('That card was declined. Your cart is kept.', { bargeIn: false });
  cart.clear();
  await call.say(['Thank you. Your order number is', sayAs('digits', placed.number)], { bargeIn: false });
}

async function hearOrders({ call, client }: Visit): Promise<void> {
  const orders = await client.pastOrders();
  if (orders.length === 0) return call.say('You have no past orders.');
  await call.say('Select an order to hear what was in it.');
  const chosen = await call.browse(orders, {
    describe: ({ number, date, cents }) => ['Order', sayAs('digits', number), 'of', sayAs('date', date), price(cents)],
    silenceMeansNext: true,
  });
  if (chosen) await call.say(chosen.lines.map(({ quantity, name }) => `${quantity} ${name}.`));
}

function total(cart: Cart): Prompt {
  return price([...cart].reduce((sum, [{ cents }, quantity]) => sum + cents * quantity, 0));
}

function price(cents: number): Prompt {
  return sayAs('currency', cents / 100);
}
