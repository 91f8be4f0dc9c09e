// Sums that do not depend on the order of their terms, so that neither threads nor passes can change an answer.

const LIMB_BITS = 30;
const LIMB = 2 ** LIMB_BITS;
/** A sum is held in limbs of 30 bits: one for the whole part of its terms, and four for their fractions. */
const LIMBS = 5;
const FRACTION_BITS = BigInt(LIMB_BITS * (LIMBS - 1));
/** After so many terms the limbs are moved into a BigInt, before one could pass 2^53 and be rounded. */
const TERMS_BETWEEN_CARRIES = 2 ** 22;

/** A fixed-point sum. Each term is cut off after 120 binary places, and nothing else is ever rounded. */
export class ExactSum {
  readonly #limbs = new Float64Array(LIMBS);
  #terms = 0;
  #carried = 0n;

  /** It is fastest for a term within ±2^30. */
  add(term: number): void {
    const limbs = this.#limbs;
    let rest = term;
    if (Math.abs(term) >= LIMB) {
      this.#carried += BigInt(Math.trunc(term)) << FRACTION_BITS;
      rest -= Math.trunc(term);
    }
    for (let limb = 0; limb < LIMBS && rest !== 0; limb++) {
      const whole = Math.trunc(rest);
      limbs[limb] += whole;
      rest = (rest - whole) * LIMB;
    }
    if (++this.#terms === TERMS_BETWEEN_CARRIES) this.#carry();
  }

  get fixedPoint(): bigint {
    this.#carry();
    return this.#carried;
  }

  #carry(): void {
    this.#carried += this.#limbs.reduce((sum, limb) => (sum << BigInt(LIMB_BITS)) + BigInt(limb), 0n);
    this.#limbs.fill(0);
    this.#terms = 0;
  }
}

/**
 * Sums by name, such as `groups by id1: sum v1 count`, in units of 2^-120. It is plain data, which a worker can send.
 */
export type Sums = Map<string, bigint>;

export function addSums(sums: Sums, more: Sums): void {
  for (const [name, value] of more) sums.set(name, (sums.get(name) ?? 0n) + value);
}

function sumOf(sums: Sums, names: string | readonly string[]): bigint {
  return [names].flat().reduce((sum, name) => sum + (sums.get(name) ?? 0n), 0n);
}

/**
 * The double nearest to one named sum, or to several added up, divided by `divisor`. A name that is absent counts as 0.
 */
export function readSum(sums: Sums, names: string | readonly string[], divisor = 1): number {
  return Number(sumOf(sums, names) / BigInt(divisor)) / 2 ** Number(FRACTION_BITS);
}

/** The lowest 31 bits of a sum of whole numbers. */
export function readLowBits(sums: Sums, names: readonly string[]): number {
  return Number(BigInt.asUintN(31, sumOf(sums, names) >> FRACTION_BITS));
}

/** The exact sums that one task adds to, by name. */
export class Accumulators {
  readonly #byName = new Map<string, ExactSum>();

  of(name: string): ExactSum {
    const sum = this.#byName.get(name) ?? new ExactSum();
    this.#byName.set(name, sum);
    return sum;
  }

  toSums(): Sums {
    return new Map([...this.#byName].map(([name, sum]) => [name, sum.fixedPoint]));
  }
}
