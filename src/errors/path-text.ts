import { preview } from './preview.js';

/** A place in an argument, as in `law.rates[2]`. */
export function pathText([name, ...keys]: readonly unknown[]): string {
  const isName = (key: unknown) => typeof key === 'string' && /^[\p{L}_$][\p{L}\d_$]*$/u.test(key);
  return [name, ...keys.map((key) => (isName(key) ? `.${String(key)}` : `[${preview(key)}]`))].join('');
}
