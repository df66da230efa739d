import { sql, type SqlOptions } from 'autoudf/sql';
import { expect } from 'vitest';

/** The result's rows, each as an array. */
export async function rowsOf(query: string, options?: SqlOptions): Promise<any[][]> {
  return (await sql(query, options)).toRows().map(Object.values);
}

/** The error that a query fails with, checked to have this code. */
export async function failure(code: string, query: string, options?: SqlOptions): Promise<any> {
  const error = await sql(query, options).then(
    (result) => `no error, but\n${result}`,
    (error) => error,
  );
  expect(error, String(error)).toMatchObject({ code });
  return error;
}
