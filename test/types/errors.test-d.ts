import { AutoUdfError, DataError, type ErrorCode, type Warning } from 'autoudf';
import { expectTypeOf, test } from 'vitest';

test('ErrorCode holds the codes, and no other text', () => {
  expectTypeOf<'CYCLE' | 'NO_HEADER' | 'NODE_DIED'>().toExtend<ErrorCode>();
  expectTypeOf<'NO_HEADERS'>().not.toExtend<ErrorCode>();
});

test('a code may still be any string', () => {
  const code: string = 'OF_MY_OWN';
  expectTypeOf({ code, message: '' }).toExtend<Warning>();
  expectTypeOf(new AutoUdfError(code, '').code).toEqualTypeOf<ErrorCode | (string & {})>();
  expectTypeOf(new DataError(code, '').code === 'OF_MY_OWN').toBeBoolean();
});
