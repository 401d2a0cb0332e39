const FIRST_REPEAT = 500;
const LONGEST_REPEAT = 4000;
const REPEATS = 10;

/** Repeats a SIP message until that is called off, since even loopback drops datagrams when their reader lags. */
export function repeat(clock, send) {
  let timer;
  const repeatLater = (count) => {
    timer = clock.after(Math.min(FIRST_REPEAT * 2 ** count, LONGEST_REPEAT), () => {
      send();
      if (count + 1 < REPEATS) repeatLater(count + 1);
    });
  };
  repeatLater(0);
  return { cancel: () => timer.cancel() };
}
