// C's powers and logarithms nearly always give the nearest double, and V8's are often one off: log(3) is. That shows
// where a number is printed with all its digits. These work in about 70 bits, and then round.

/** A number as the sum of a double and a far smaller one. */
type Wide = readonly [head: number, tail: number];

const LN2: Wide = [Math.LN2, 2.3190468138462996e-17];
const LOG2E: Wide = [Math.LOG2E, 2.0355273740931033e-17];
const STEPS = 64;
/** 2 to the power of 1 / STEPS. */
const ROOT: Wide = [1.0108892860517005, -1.5234778603368577e-17];
/** Beyond this a result is near the ends of the doubles, where a tail has no room. */
const WIDEST_EXPONENT = 650;
const SPLITTER = 2 ** 27 + 1;

function sum(a: number, b: number): Wide {
  const head = a + b;
  const part = head - a;
  return [head, a - (head - part) + (b - part)];
}

const upperHalf = (value: number): number => SPLITTER * value - (SPLITTER * value - value);

/** Dekker's product: the halves of two doubles multiply without loss. */
function times([a, aTail]: Wide, [b, bTail]: Wide): Wide {
  const [head, aUpper, bUpper] = [a * b, upperHalf(a), upperHalf(b)];
  const lost = aUpper * bUpper - head + aUpper * (b - bUpper) + (a - aUpper) * bUpper + (a - aUpper) * (b - bUpper);
  return sum(head, lost + (a * bTail + aTail * b));
}

const ROOTS: Wide[] = [[1, 0]];
while (ROOTS.length < STEPS) ROOTS.push(times(ROOTS[ROOTS.length - 1], ROOT));

/** Takes out a power of ROOT, which leaves so little that a short series will do. */
function wideExp([head, tail]: Wide): Wide {
  const steps = Math.round((head * STEPS) / Math.LN2);
  const taken = times([steps / STEPS, 0], LN2);
  const [r, rTail] = sum(head - taken[0], tail - taken[1]);
  const higher = r * r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040)))));
  const [first, firstTail] = sum(1, r);
  const [result, resultTail] = times(sum(first, firstTail + (rTail * first + higher)), ROOTS[steps & (STEPS - 1)]);
  const scale = 2 ** Math.floor(steps / STEPS);
  return [result * scale, resultTail * scale];
}

/** Improves V8's answer by one step of Newton's method. */
function wideLog(value: number): Wide {
  const guess = Math.log(value);
  const [head, tail] = wideExp([guess, 0]);
  return sum(guess, (value - head - tail) / value);
}

const isModest = (exponent: number): boolean => exponent !== 0 && Math.abs(exponent) < WIDEST_EXPONENT;

export const exp = (value: number): number => (isModest(value) ? wideExp([value, 0])[0] : Math.exp(value));

export const log = (value: number): number => (isModest(Math.log(value)) ? wideLog(value)[0] : Math.log(value));

export const log2 = (value: number): number =>
  isModest(Math.log(value)) ? times(wideLog(value), LOG2E)[0] : Math.log2(value);

/** As in C, and unlike in JavaScript, a base of 1 or -1 gives a number for an infinite exponent. */
export function pow(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  const guess = base ** exponent;
  if (!isModest(Math.log(Math.abs(guess))) || !isModest(Math.log(Math.abs(base)))) return guess;
  return Math.sign(guess) * wideExp(times(wideLog(Math.abs(base)), [exponent, 0]))[0];
}
