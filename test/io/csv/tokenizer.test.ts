import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { columnsOf, failure, load, prepare, valuesOf } from './harness.js';

const NAMES = ['a', 'b', 'c'];
const asText = { a: 'string', b: 'string', c: 'string' } as const;

/** A file of three columns with every kind of quoting, padding and line end. */
const files = fc.constantFrom(',', ';', '\t', '|').chain((delimiter) => {
  const text = (units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 9 });
  const padding = fc.constantFrom('', '', ' ', '  ');
  const bare = text(['x', '1', 'é', '😀', ' ', '\0', "'", 'x"']);
  const quoted = text(['x', 'é', ' ', '""', delimiter, '\n', '\r', '\r\n']).map((inside) => `"${inside}"`);
  const cell = fc.tuple(padding, fc.oneof(bare, quoted), padding).map((parts) => parts.join(''));
  const row = fc.tuple(cell, cell, cell).map((cells) => cells.join(delimiter));
  const lines = fc.array(fc.tuple(fc.constantFrom('\n', '\r\n', '\r', '\n\n'), row), { maxLength: 6 });
  return fc
    .tuple(lines, fc.constantFrom('', '\n', '\r\n', '\r'))
    .map(([rows, end]) => ({ delimiter, content: NAMES.join(delimiter) + rows.flat().join('') + end }));
});

function reference(content: string, delimiter: string) {
  // csv-parse takes a NUL after a quote for a closing quote, so it gets a stand-in.
  const rows: (string | null)[][] = parse(content.replaceAll('\0', '~'), {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: true,
    relax_quotes: true,
    skip_empty_lines: true,
    from: 2,
    cast: (value, { quoting }) => (value === '' && !quoting ? null : value.replaceAll('~', '\0')),
  });
  const kept = rows.filter((row) => row.some((cell) => cell !== null));
  return Object.fromEntries(NAMES.map((name, at) => [name, kept.map((row) => row[at])]));
}

describe('against csv-parse', () => {
  test('cells agree, whatever the size of the blocks', async () => {
    await fc.assert(
      fc.asyncProperty(files, fc.integer({ min: 1, max: 60 }), fc.boolean(), async (file, size, stream) => {
        const setup = {
          delimiter: file.delimiter,
          types: asText,
          sampleBytes: size,
          blockBytes: size,
          stream,
        };
        expect(await columnsOf(file.content, setup)).toEqual(reference(file.content, file.delimiter));
      }),
      { seed: 1, numRuns: 400 },
    );
  });

  test('cells agree with a chunk and a block ending at every offset', async () => {
    for (const { content, delimiter } of fc.sample(files, { seed: 2, numRuns: 12 })) {
      const expected = reference(content, delimiter);
      for (const bytes of [Buffer.from(`\ufeff${content}`), Buffer.from(`\ufeff${content}`, 'utf16le')]) {
        for (let cut = 1; cut < bytes.length; cut++) {
          const setup = { delimiter, types: asText, cuts: [cut], sampleBytes: cut, blockBytes: cut };
          expect(await columnsOf(bytes, setup)).toEqual(expected);
        }
      }
    }
  });

  test('a row may end at any offset of a buffer that is refilled', async () => {
    const row = '"x\r\n""y",é 5" z, 12\r\n';
    const content = `a,b,c\r\n${row.repeat(4000)}`;
    const expected = reference(content, ',');
    for (let shift = 0; shift <= row.length; shift++) {
      const setup = { types: asText, sampleBytes: 500 + shift, blockBytes: 9000 + shift };
      expect(JSON.stringify(await columnsOf(content, setup))).toBe(JSON.stringify(expected));
      expect((await failure(`${content}1,2\r\n`, setup)).line).toBe(8002);
    }
  });
});

describe('pieces', () => {
  const content = `n,word\n${Array.from({ length: 300 }, (_, row) => `${row},"w\n${row}"\n`).join('')}`;

  test.each([true, false])('decode apart to the batches of read (stream: %s)', async (stream) => {
    const setup = { stream, sampleBytes: 100, blockBytes: 200 };
    const { format, request } = prepare(content, setup);
    const pieces = [];
    for await (const piece of format.pieces.split(request)) {
      pieces.push(structuredClone(piece, { transfer: [piece.bytes.buffer as ArrayBuffer] }));
    }
    const batches = await Promise.all(pieces.map(format.pieces.decode));
    expect(batches.length).toBeGreaterThan(10);
    expect(batches.map((batch) => batch.length)).toEqual(
      (await load(content, setup)).batches.map((batch) => batch.length),
    );
    expect(valuesOf(batches, 0)).toEqual(Array.from({ length: 300 }, (_, row) => row));
    expect(valuesOf(batches, 1)[299]).toBe('w\n299');
  });

  test('the first fault is the one reported, wherever blocks end', async () => {
    const faulty = 'a,b\n1,2\n"3\n",4\n5,x\ny,6\n7\n';
    for (let size = 1; size < faulty.length; size++) {
      const setup = { demands: { a: 'number', b: 'number' }, sampleBytes: size, blockBytes: size };
      expect(await failure(`${faulty}${'8,9\n'.repeat(5)}`, setup)).toMatchObject({ line: 5, column: 'b' });
    }
  });
});

describe('memory', () => {
  const content = `n,word\n${Array.from({ length: 400 }, (_, row) => (row % 7 ? `${row},w${row}\n` : `,w\n`)).join('')}`;
  const numbers = Array.from({ length: 400 }, (_, row) => (row % 7 ? row : null));
  const setup = { stream: true, sampleBytes: 300, blockBytes: 300 };

  test('batches that the caller may keep are never overwritten', async () => {
    expect((await columnsOf(content, setup)).n).toEqual(numbers);
  });

  test('transient batches share memory, and each is right while it lives', async () => {
    const { format, request } = prepare(content, { ...setup, transient: true });
    const [seen, buffers] = [[] as unknown[], [] as unknown[]];
    for await (const batch of format.read(request)) {
      seen.push(...valuesOf([batch], 0));
      buffers.push(batch.columns[0].values.buffer);
    }
    expect(seen).toEqual(numbers);
    expect(new Set(buffers).size).toBeLessThan(buffers.length / 2);
  });
});
