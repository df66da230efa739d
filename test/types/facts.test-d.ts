import { test } from 'vitest';
import { dataError, type Message } from '../../dist/src/errors/from-facts.js';

declare const message: Message<'WOULD_LOSE_SHEETS'>;

test('an error needs a known code, and the facts of that code', () => {
  dataError('WOULD_LOSE_SHEETS', { file: 'a.xlsx', sheets: 2 }, message);
  dataError('LIMIT_EXCEEDED', { file: 'a.xlsx', problem: 'It is too long.' });
  // @ts-expect-error The code is misspelt.
  dataError('WOULD_LOSE_SHEET', { file: 'a.xlsx', sheets: 2 }, message);
  // @ts-expect-error A fact is missing.
  dataError('WOULD_LOSE_SHEETS', { file: 'a.xlsx' }, () => '');
  // @ts-expect-error A fact has another type.
  dataError('WOULD_LOSE_SHEETS', { file: 'a.xlsx', sheets: 'two' }, () => '');
  // @ts-expect-error This code's message is made from its facts.
  dataError('WOULD_LOSE_SHEETS', { file: 'a.xlsx', sheets: 2, problem: 'It has two sheets.' });
});
