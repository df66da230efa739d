import { byteCount, isSet } from '../../columns/bitmap.js';
import type { BytesBuilder } from '../../columns/bytes-builder.js';
import type { FixedBuilder } from '../../columns/fixed-builder.js';
import type { BoolBuilder } from '../../columns/types/boolean.js';
import type { Float64Builder } from '../../columns/types/number.js';
import type { StructBuilder } from '../../columns/types/struct.js';
import { Words } from '../../columns/words.js';
import type { Specialised } from '../body/specialise.js';
import type { Kernel, Work } from '../kernel.js';
import { instantiate, scratchOf, type Scratch } from './kernel-memory.js';
import { loaderOf } from './load-cells.js';
import type { Output, Program } from './lower-stage.js';
import type { Vocabulary } from './vocabulary.js';
import type { Compiled } from './wasm-runtime.js';

type Sink = Float64Builder | BoolBuilder | FixedBuilder | BytesBuilder | StructBuilder;

/** A program that is ready to run. */
interface Machine {
  readonly scratch: Scratch;
  readonly compute: Compiled;
  /** The program's own, with the texts of the latest call's constants. */
  vocabulary: Vocabulary;
  words?: Words;
  /** The run of a plan whose constants those are. */
  run?: { readonly formulas: WeakRef<object>; readonly name: symbol };
}

const machines = new WeakMap<Program, Machine>();

function machineFor(program: Program, formulas: readonly Specialised[]): Machine {
  if (!machines.has(program)) {
    const scratch = scratchOf(program.memoryBytes);
    machines.set(program, {
      scratch,
      compute: instantiate(program.graph, scratch),
      vocabulary: program.vocabulary,
    });
  }
  const machine = machines.get(program)!;
  if (machine.run?.formulas.deref() === formulas) return machine;
  machine.run = { formulas: new WeakRef(formulas), name: Symbol() };
  const texts = program.texts
    .flatMap(({ task, read }) => formulas[task].values[read])
    .filter((value) => typeof value === 'string');
  if (machine.vocabulary.hasHalfCharacter || texts.some((text) => !machine.vocabulary.codes.has(text)))
    [machine.vocabulary, machine.words] = [program.vocabulary.with(texts), undefined];
  return machine;
}

function sinkOf({ sinks }: Work, { task, field }: Output): Sink {
  return (field === undefined ? sinks[task] : (sinks[task] as StructBuilder).fields.get(field)) as Sink;
}

/**
 * Runs a batch block by block: copies the cells in, runs the compiled graph, and copies the results out.
 * @param formulas By task.
 * @param loop Is given, in order, the rows that the kernel cannot answer for.
 */
export function runKernel(
  program: Program,
  formulas: readonly Specialised[],
  work: Work,
  length: number,
  loop: Kernel,
): void {
  const machine = machineFor(program, formulas);
  const { scratch, compute, vocabulary, run } = machine;
  const { bytes } = scratch;
  const loaders = program.feeds.map(({ form, values }, f) =>
    loaderOf(work.feeds[f], form, vocabulary, bytes.subarray(values)),
  );
  const hasNulls = work.feeds.some((feed) => feed.validity);
  const texts = program.outputs
    .filter(({ form }) => form?.gives === 'string')
    .map((output) => ({ ...output, sink: sinkOf(work, output) as BytesBuilder }));
  const words =
    texts.length > 0 ? (machine.words ??= new Words(['', ...vocabulary.codes.keys()])) : undefined;
  const canWrite = (row: number, rows: number) =>
    texts.every(({ sink }) => !vocabulary.hasHalfCharacter && sink.canHold(row, rows * words!.longest));
  for (let row = 0; row < length; row += program.blockRows) {
    const rows = Math.min(program.blockRows, length - row);
    if (scratch.holds !== run!.name) {
      const [doubles, values] = [new Float64Array(bytes.buffer), formulas.map((formula) => formula.values)];
      for (const fill of program.fills) doubles.set(fill.doubles(values, vocabulary), fill.address / 8);
      scratch.holds = run!.name;
    }
    if (!loaders.every((load) => load(row, rows)) || !canWrite(row, rows)) {
      loop(work, row, row + rows);
      continue;
    }
    if (hasNulls) copyValidity(program, work, bytes, row, rows);
    compute(8 * rows);
    copyOut(program, work, bytes, row, rows);
    const doubted = program.doubts === undefined ? [] : runsOf(bytes.subarray(program.doubts), rows);
    // Text is written in row order, so the kernel's rows and the loop's take turns.
    const codes = texts
      .map(({ values }) => new Int32Array(bytes.buffer, values, rows))
      .map((all) => (doubted.length > 0 ? all.slice() : all));
    let done = 0;
    for (const [start, end] of [...doubted, [rows, rows]]) {
      texts.forEach(({ sink }, t) => sink.setWords(row + done, codes[t].subarray(done, start), words!));
      if (start < end) loop(work, row + start, row + end);
      done = end;
    }
  }
}

/** Where each run of set bits starts and ends. */
function runsOf(bits: Uint8Array, length: number): [start: number, end: number][] {
  const words = new Int32Array(bits.buffer, bits.byteOffset, Math.ceil(length / 32));
  const runs: [number, number][] = [];
  for (let i = 0; i < length; i++) {
    if (words[i >> 5] === 0) {
      i |= 31;
    } else if (isSet(bits, i)) {
      const start = i;
      while (i < length && isSet(bits, i)) i++;
      runs.push([start, i]);
    }
  }
  return runs;
}

function copyValidity(program: Program, work: Work, bytes: Uint8Array, row: number, rows: number): void {
  const size = byteCount(rows);
  program.feeds.forEach((slot, f) => {
    const { validity } = work.feeds[f];
    if (validity) bytes.set(validity.subarray(row >> 3, (row >> 3) + size), slot.validity);
    else bytes.fill(255, slot.validity, slot.validity + size);
  });
}

/** Everything but the bytes of text. */
function copyOut(program: Program, work: Work, bytes: Uint8Array, row: number, rows: number): void {
  const bitsAt = (address: number) => {
    // Rows past the end were computed from leftovers, and must not reach a file.
    if (rows & 7) bytes[address + (rows >> 3)] &= (1 << (rows & 7)) - 1;
    return bytes.subarray(address, address + byteCount(rows));
  };
  for (const output of program.outputs) {
    const { values, validity, nullable, form } = output;
    const sink = sinkOf(work, output);
    const cells = 'slots' in sink ? (sink.slots as Int32Array) : 'values' in sink ? sink.values : undefined;
    if ('bits' in sink) sink.bits.set(bitsAt(values), row >> 3);
    else if (cells)
      new Uint8Array(cells.buffer, cells.byteOffset + row * form!.bytes).set(
        bytes.subarray(values, values + rows * form!.bytes),
      );
    if (!nullable) continue;
    sink.validity.reserve(row + rows);
    sink.validity.bits.set(bitsAt(validity), row >> 3);
  }
}
