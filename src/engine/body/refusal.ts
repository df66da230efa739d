/**
 * Why a formula cannot run in a kernel, or as an SQL expression. It is thrown, but is no Error:
 * many are made for each call, and none needs a stack.
 */
export class Refusal {
  /** @param reason Completes a sentence about the formula. */
  constructor(
    readonly reason: string,
    readonly place?: string,
  ) {}

  /** With a place in the source, unless it has one. */
  at(place: string | undefined): Refusal {
    return this.place === undefined && place !== undefined ? new Refusal(this.reason, place) : this;
  }

  get message(): string {
    return this.place === undefined ? this.reason : `${this.reason}, at ${this.place}`;
  }
}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** What `make` gives, or its refusal. */
export function attempt<T>(make: () => T): T | Refusal {
  try {
    return make();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
