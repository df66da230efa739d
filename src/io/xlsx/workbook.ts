/** The parts of a workbook that its sheets share. */
import { posix } from 'node:path';
import { dataError } from '../../errors/from-facts.js';
import { damaged } from '../file-errors.js';
import type { Input } from '../format.js';
import { fromXml, unescapeCell } from './cell-text.js';
import { shownBy, type Epoch, type Shown } from './serial-dates.js';
import { ZipParts, type Visitor } from './zip-parts.js';

export interface SheetEntry {
  readonly name: string;
  readonly path: string;
  readonly hidden: boolean;
}

export interface Workbook {
  readonly parts: ZipParts;
  /** Those of cells, without those that are only a chart. */
  readonly sheets: readonly SheetEntry[];
  readonly epoch: Epoch;
  /** Its writer asks for every formula to be calculated on opening, and so does not vouch for their values. */
  readonly uncalculated: boolean;
  readonly links: readonly Link[];
}

interface Link {
  readonly id?: string;
  readonly type: string;
  readonly path: string;
}

const isTrue = (value: string | undefined) => value === '1' || value === 'true';

async function linksOf(parts: ZipParts, from: string): Promise<Link[]> {
  const folder = posix.dirname(from);
  const path = posix.join(folder, '_rels', `${posix.basename(from)}.rels`);
  const links: Link[] = [];
  const open: Visitor['open'] = (name, attributes) => {
    if (name !== 'Relationship') return;
    const { Id: id, Type = '', Target = '' } = attributes();
    const target = fromXml(Target).replaceAll('\\', '/');
    links.push({ id, type: posix.basename(Type), path: posix.resolve('/', folder, target).slice(1) });
  };
  if (parts.has(path)) await parts.visit(path, { open });
  return links;
}

export async function openWorkbook(input: Input): Promise<Workbook> {
  const { name: file } = input;
  const parts = await ZipParts.of(input);
  const main = (await linksOf(parts, '')).find(({ type }) => type === 'officeDocument')?.path;
  const links = main?.endsWith('.xml') ? await linksOf(parts, main) : [];
  if (!links.some(({ type }) => type.endsWith('sheet'))) {
    const problem = `${file} is a zip archive, but no .xlsx workbook. Unpack it, or save the sheet as .xlsx or CSV.`;
    throw dataError('UNSUPPORTED_FORMAT', { file, problem });
  }
  const byId = new Map(links.map((link) => [link.id, link]));
  const sheets: SheetEntry[] = [];
  let epoch: Epoch = 1900;
  let uncalculated = false;
  await parts.visit(main!, {
    open(tag, attributes) {
      if (tag === 'workbookPr' && isTrue(attributes().date1904)) epoch = 1904;
      if (tag === 'calcPr') uncalculated = isTrue(attributes().fullCalcOnLoad);
      if (tag !== 'sheet') return;
      const { name = '', state = 'visible', ...others } = attributes();
      const link = byId.get(Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1]);
      const hidden = state !== 'visible';
      // Old macro modules are listed as hidden sheets with no part.
      if (!link && !hidden) throw damaged(file, 'xlsx', 'one of its sheets has no part');
      if (link?.type === 'worksheet')
        sheets.push({ name: unescapeCell(fromXml(name)), path: link.path, hidden });
    },
  });
  return { parts, sheets, epoch, uncalculated, links };
}

async function visitShared({ parts, links }: Workbook, type: string, visitor: Visitor): Promise<void> {
  const link = links.find((other) => other.type === type);
  if (link && parts.has(link.path)) await parts.visit(link.path, visitor);
}

/** What each style of cell, by its index, makes of a number. */
export async function readStyles(workbook: Workbook): Promise<Shown[]> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  // Conditional formats and named styles have elements of the same names.
  let list: string | undefined;
  await visitShared(workbook, 'styles', {
    open(name, attributes) {
      if (name === 'numFmts' || name === 'cellXfs') list = name;
      else if (list === 'cellXfs' && name === 'xf') ids.push(Number(attributes().numFmtId ?? 0));
      else if (list === 'numFmts')
        codes.set(Number(attributes().numFmtId), fromXml(attributes().formatCode ?? ''));
    },
    close: (name) => void (name === list && (list = undefined)),
  });
  return ids.map((id) => shownBy(id, codes.get(id)));
}

/** Joins the runs of a text, without the reading aids that Japanese workbooks put among them. */
export class TextRuns {
  private joined = '';
  private inText = false;
  private inAid = false;

  mark(name: string, opens: boolean): void {
    if (name === 'rPh') this.inAid = opens;
    else if (name === 't') this.inText = opens && !this.inAid;
  }

  add(text: string): void {
    if (this.inText) this.joined += text;
  }

  take(): string {
    const { joined } = this;
    this.joined = '';
    return joined;
  }
}

/** The texts that cells refer to by index, with their `_x000D_` escapes still in place. */
export async function readSharedTexts(workbook: Workbook): Promise<string[]> {
  const texts: string[] = [];
  const runs = new TextRuns();
  await visitShared(workbook, 'sharedStrings', {
    open: (name) => runs.mark(name, true),
    text: (text) => runs.add(text),
    close: (name) => (name === 'si' ? texts.push(runs.take()) : runs.mark(name, false)),
  });
  return texts;
}
