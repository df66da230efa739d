import type { CallArgument } from '../../bind/plan.js';
import type { Work } from '../kernel.js';
import type { Cell, Operand, Stage, Task } from '../stages.js';

// Writes the source of a stage's loop. Only positions are pasted in: names, constants and functions
// reach it as values. In the loop, x3 is the result of task 3 and has3 says that it is not null,
// and kept2 is this row's cell of feed 2, once a task has read it.

const EMPTY = { number: '0', string: "''", boolean: 'false' };
const NULL_AS = { null: 'null', undefined: 'undefined', error: "nullAs('error')" };

/** What the generated code differs by, apart from the stage itself. */
export interface Shape {
  readonly hasNulls: boolean;
  /** By feed: whether it is read as a plain typed array. */
  readonly direct: readonly boolean[];
  /** By task. */
  readonly hasSelf: readonly boolean[];
  readonly hasMemo: readonly boolean[];
}

export function shapeOf({ feeds, callees, memos }: Work): Shape {
  return {
    hasNulls: feeds.some((feed) => feed.validity),
    direct: feeds.map((feed) => feed.numbers !== undefined),
    hasSelf: callees.map((callee) => callee.self !== undefined),
    hasMemo: memos.map((memo) => memo !== undefined),
  };
}

/** A test of a task's result against a literal union. It is made once a row, however many tasks read that result. */
interface Check {
  readonly first: Cell;
  readonly path: string;
}

const isSameCheck = (a: Cell, b: Cell) => a.check === b.check && a.index === b.index;

function checksOf({ tasks }: Stage): Check[] {
  const all = tasks.flatMap(({ cells }, t) =>
    cells.flatMap((first, c) => (first.check ? { first, path: `tasks[${t}].cells[${c}]` } : [])),
  );
  return all.filter(({ first }, i) => all.findIndex((other) => isSameCheck(other.first, first)) === i);
}

/** The body of a function of `(fns, tasks, SKIP, nullAs, misfit)` that returns the kernel. */
export function generateLoop(stage: Stage, shape: Shape): string {
  const constants = stage.tasks
    .flatMap((task) => task.operands)
    .filter((operand) => operand.kind === 'constant');
  const checks = checksOf(stage);
  return `'use strict';
${checks.map(({ path }, k) => `const check${k} = ${path}.check;`).join('\n')}
${stage.tasks.map(closureLines).join('\n')}
return function kernel(work, start, end) {
${shape.direct.map((direct, f) => `const in${f} = work.feeds[${f}].${direct ? 'numbers' : 'reader'}, valid${f} = work.feeds[${f}].validity;`).join('\n')}
${constants.map(({ index }) => `const constant${index} = work.constants[${index}];`).join('\n')}
${stage.tasks.map((task, t) => setUpLines(task, t, shape)).join('\n')}
for (let i = start; i < end; i++) {
${stage.feeds.map((_, f) => `let kept${f};`).join(' ')}
${checks.map((_, k) => `let checked${k};`).join(' ')}
${stage.tasks.map((task, t) => rowLines(stage, task, t, shape, checks)).join('\n')}
}
};`;
}

/** A constant of its own for each function gives it a call site of its own, which V8 can inline. */
function closureLines({ step }: Task, t: number): string {
  const keys = step.call.flatMap((argument) => (argument.kind === 'object' ? argument.inputs : []));
  const declarations = keys.map((k) => `, key${t}_${k} = tasks[${t}].step.inputs[${k}].param.name`);
  return `const fn${t} = fns[${t}]${declarations.join('')};`;
}

function setUpLines({ stored, primitive }: Task, t: number, shape: Shape): string {
  return [
    stored && `const sink${t} = work.sinks[${t}];`,
    stored && primitive === 'number' && `const out${t} = sink${t}.values, nulls${t} = sink${t}.validity;`,
    shape.hasSelf[t] && `const self${t} = work.callees[${t}].self;`,
    shape.hasMemo[t] && `const indices${t} = work.memos[${t}].indices, memo${t} = work.memos[${t}].results;`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** The test that a cell is not null, or nothing if it cannot be. */
function presence({ kind, index }: Cell, shape: Shape): string | undefined {
  if (kind === 'task') return `has${index}`;
  return shape.hasNulls
    ? `(valid${index} === undefined || (valid${index}[i >> 3] & (1 << (i & 7))) !== 0)`
    : undefined;
}

/**
 * Whether a task can take the value that another has read, where making one is costly. Text cannot be changed, and a
 * pure function changes nothing. Two parameters of one function never get the same object.
 */
function sharesCell({ feeds }: Stage, { step, cells }: Task, cell: Cell): boolean {
  if (cell.kind !== 'feed') return false;
  const { kind } = feeds[cell.index].view.type;
  if (kind === 'string') return true;
  const isFirst = cells.find((each) => each.kind === 'feed' && each.index === cell.index) === cell;
  return kind !== 'number' && kind !== 'boolean' && isFirst && !!step.signature.pure;
}

function readLines(cell: Cell, c: number, t: number, shape: Shape, shares: boolean, check: number): string {
  const { kind, index, onNull } = cell;
  const viaReader = kind === 'feed' && !shape.direct[index];
  const got = shares ? `(kept${index} ??= in${index}.get(i))` : `in${index}.get(i)`;
  const passed = check >= 0 ? `(checked${check} ??= check${check}(x${index}))` : `x${index}`;
  const value = kind === 'task' ? passed : viaReader ? got : `in${index}[i]`;
  const present = presence(cell, shape);
  const read = onNull === 'skip' || !present ? value : `${present} ? ${value} : ${NULL_AS[onNull]}`;
  return `reading = ${c}; cell${c} = ${read};${viaReader ? ` if (cell${c} === SKIP) break task${t};` : ''}`;
}

function rowLines(stage: Stage, task: Task, t: number, shape: Shape, checks: readonly Check[]): string {
  const { cells, operands, step, stored, primitive } = task;
  const valueOf = (operand: Operand): string => {
    if (operand.kind === 'list') return `[${operand.items.map(valueOf).join(', ')}]`;
    if (operand.kind === 'constant') return `constant${operand.index}`;
    return operand.kind === 'default' ? 'undefined' : `cell${cells.indexOf(operand)}`;
  };
  const values = operands.map(valueOf);
  const argumentOf = (argument: CallArgument): string => {
    if (argument.kind === 'absent') return 'undefined';
    if (argument.kind === 'object')
      return `{ ${argument.inputs.map((k) => `[key${t}_${k}]: ${values[k]}`).join(', ')} }`;
    const operand = operands[argument.input];
    if (argument.kind === 'value') return values[argument.input];
    return operand.kind === 'list' ? operand.items.map(valueOf).join(', ') : `...${values[argument.input]}`;
  };
  const args = step.call.map(argumentOf);
  const call = shape.hasSelf[t]
    ? `fn${t}.call(${[`self${t}`, ...args].join(', ')})`
    : `fn${t}(${args.join(', ')})`;
  const reads = cells.map((cell, c) =>
    readLines(
      cell,
      c,
      t,
      shape,
      sharesCell(stage, task, cell),
      checks.findIndex(({ first }) => isSameCheck(first, cell)),
    ),
  );
  const compute = `${reads.join('\n')}\nresult = ${call};`;
  const guards = cells
    .filter((cell) => cell.onNull === 'skip')
    .flatMap((cell) => presence(cell, shape) ?? []);
  const memo = shape.hasMemo[t];
  const storesInline = stored && primitive === 'number';
  return `let has${t} = false${primitive ? `, x${t} = ${EMPTY[primitive]}` : ''};
task${t}: if (${[...new Set(guards)].join(' && ') || 'true'}) {
let ${['reading = 0', ...cells.map((_, c) => `cell${c}`)].join(', ')};
try {
let result;
${memo ? `const slot = ${presence(cells[0], shape) ?? 'true'} ? indices${t}[i] + 1 : 0;\nif ((result = memo${t}[slot]) === undefined) {\n${compute}\n}` : compute}
if (result !== null && result !== undefined) {
${primitive ? `if (typeof result !== '${primitive}') throw misfit(result, tasks[${t}].step.type);\nx${t} = result;` : ''}
${stored && !storesInline ? `sink${t}.set(i, result);` : ''}
has${t} = true;
}
${memo ? `memo${t}[slot] = result ?? null;` : ''}
} catch (error) { work.fail(${t}, i, error, [${values.join(', ')}], reading); }
}
${storesInline ? `if (has${t}) out${t}[i] = x${t}; else { out${t}[i] = NaN; nulls${t}.setNull(i); }` : stored ? `if (!has${t}) sink${t}.set(i, null);` : ''}`;
}
