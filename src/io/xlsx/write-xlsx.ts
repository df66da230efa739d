import { stat } from 'node:fs/promises';
import { Readable, type PassThrough } from 'node:stream';
import yazl from 'yazl';
import type { Batch } from '../../columns/batch.js';
import { dataError, type Message } from '../../errors/from-facts.js';
import { warnOnConsole } from '../../frame/warner.js';
import type { WriteRequest } from '../format.js';
import { openInput } from '../input.js';
import { filledSheets } from './choose-sheet.js';
import { count, excessOf, MAX_COLUMNS, MAX_ROWS, overLimit } from './sheet-limits.js';
import { SheetWriter } from './sheet-writer.js';
import { DECLARATION, FIXED_PARTS, SHEET_PATH, STYLES_PATH } from './workbook-parts.js';
import { openWorkbook } from './workbook.js';

/** A fixed time gives the same table the same bytes. */
const ENTRY = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true };

export async function* writeXlsx(
  batches: AsyncIterable<Batch>,
  request: WriteRequest,
): AsyncGenerator<Uint8Array> {
  await refuseLosingSheets(request.name);
  const table = await withinLimits(batches, request.name);
  const writer = new SheetWriter(request.name, request.warn ?? warnOnConsole);
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as PassThrough;
  const fail = (error: Error) => output.destroy(error);
  const sheet = Readable.from(writer.chunks(table), { objectMode: false });
  zip.on('error', fail);
  sheet.on('error', fail).on('end', () => {
    // Only now are the number formats known.
    zip.addBuffer(Buffer.from(DECLARATION + writer.styles.xml()), STYLES_PATH, ENTRY);
    zip.end();
  });
  for (const [path, xml] of Object.entries(FIXED_PARTS))
    zip.addBuffer(Buffer.from(DECLARATION + xml), path, ENTRY);
  zip.addReadStream(sheet, SHEET_PATH, ENTRY);
  try {
    yield* output;
  } finally {
    sheet.destroy();
  }
}

/** Counting rows is many times quicker than writing them, so a table that is too large is refused first. */
async function withinLimits(batches: AsyncIterable<Batch>, file: string): Promise<Batch[]> {
  const table: Batch[] = [];
  let rows = 1;
  for await (const batch of batches) {
    const width = batch.fields.length;
    rows += batch.length;
    if (width > MAX_COLUMNS)
      throw overLimit(`the table has ${count(width)} columns, and a sheet holds ${count(MAX_COLUMNS)}`, {
        file,
      });
    if (rows > MAX_ROWS)
      throw overLimit(
        `the table has more than the ${count(MAX_ROWS - 1)} rows that a sheet holds below its header`,
        { file },
      );
    const excess = excessOf({ cells: rows * width });
    if (excess) throw overLimit(excess, { file });
    table.push(batch);
  }
  return table;
}

const wouldLoseSheets: Message<'WOULD_LOSE_SHEETS'> = ({ file, sheets }) =>
  `${file} has ${sheets} sheets with values, and a workbook of one sheet would replace them all. Write to another name, or delete the file first.`;

/** Whoever writes a sheet back to its workbook means to keep the others. */
async function refuseLosingSheets(file: string): Promise<void> {
  const sheets = await countSheets(file).catch(() => 0);
  if (sheets < 2) return;
  throw dataError('WOULD_LOSE_SHEETS', { file, sheets }, wouldLoseSheets);
}

async function countSheets(path: string): Promise<number> {
  if (!(await stat(path)).isFile()) return 0;
  const input = await openInput(path);
  try {
    return input.seekable ? (await filledSheets(await openWorkbook(input))).length : 0;
  } finally {
    await input.close();
  }
}
