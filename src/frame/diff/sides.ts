import type { Sides } from './diff-report.js';

export function sides<T>(before: T | undefined, after: T | undefined): Sides<T> {
  return { ...(before !== undefined && { before }), ...(after !== undefined && { after }) };
}
