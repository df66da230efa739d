import { expect } from 'vitest';

/** The error that an action throws, checked to have this code. */
export function thrown(code: string, action: () => unknown): any {
  try {
    action();
  } catch (error) {
    expect(error, String(error)).toMatchObject({ code });
    return error;
  }
  expect.unreachable(`expected an error with the code ${code}`);
}
