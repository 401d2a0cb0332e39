// This must compile. It is never run.
import { type Call, cardExpiry, choice, digits, type Flow, grammar, number, sayAs, yesNo } from 'tipring/flow';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;

export default (async (call: Call) => {
  is<boolean>()(await call.ask(yesNo('?')));
  is<string>()(await call.ask(digits('?', { validate: (pin) => (pin.length > 3 ? undefined : 'No.') })));
  is<number>()((await call.ask(cardExpiry('?'))).month);
  is<'a' | 'b'>()(await call.menu('?', ['a', 'b']));
  is<'a' | 'b'>()(await call.menu('?', { a: { key: '1' }, b: {} }));
  is<number>()(await call.ask(grammar('?', { voice: 'a', parse: Number })));
  is<unknown>()(await call.ask(grammar('?', { voice: 'a' })));
  is<{ id: number } | undefined>()(await call.browse([{ id: 1 }], { describe: ({ id }) => sayAs('number', id) }));
  const form = await call.form(
    { size: choice('?', ['small', 'large']), count: number('?') },
    { validate: ({ count }) => (count > 4 ? { reopen: ['size'] } : undefined) },
  );
  is<{ size: 'small' | 'large'; count: number }>()(form);
  const left = await call.commands({ back: { key: '9' }, hours: { run: () => call.say('.') } }, () =>
    call.ask(number('?')),
  );
  is<number | 'back'>()(left);

  // @ts-expect-error: the check itself can fail
  is<string>()(await call.ask(number('?')));
  // @ts-expect-error: text is not a question
  await call.ask('?');
  // @ts-expect-error: a number needs sayAs
  await call.say(['It is', 3]);
  // @ts-expect-error: there is no such slot
  await call.form({ count: number('?') }, { validate: () => ({ reopen: ['size'] }) });
  // @ts-expect-error: what is given has its slot's type
  await call.form({ count: number('?') }, { given: { count: 'two' } });
  // @ts-expect-error: a card is always secret
  cardExpiry('?', { secret: false });
}) satisfies Flow;
