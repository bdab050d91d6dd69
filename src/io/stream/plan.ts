// Chooses which inputs to cut, and into how many rows. It looks only at the formula and at shapes,
// and never at the memory limit, the threads or the back end. So the pieces, and with them the order
// of every addition, are the same however the job is run.
import { LaneworkError } from '../../errors.js';
import type { AnyDType } from '../../tensor/dtype.js';
import { isUnstorable, MAX_ELEMENTS, roundDown, type Shape, sizeOf } from '../../tensor/shape.js';
import { type Extent, ofKind } from './extent.js';
import { sum } from './memory.js';
import { type Group, passesOf, withTheirNeeds } from './passes.js';
import { bytesFor, bytesOfNode, placeholder } from './placeholders.js';
import { type Formula, type InputView, readFormula, type Reading } from './reading.js';
import { InputsNeededWhole, NeedsMultiple, noKnowledge } from './trace.js';

/**
 * What a piece reads and writes. It is long enough that planning it costs little, and short enough
 * that two of them and their scratch fit beside the runtime in any limit.
 */
export const PIECE_BYTES = 2 ** 23;
/** An input of no more than this share of a piece is held whole, unless the result is large. */
const SMALL_SHARE = 1 / 8;
/** Of the inputs, only the largest few are tried alone. */
const MOST_TRIED_ALONE = 4;

export interface InputShape {
  readonly shape: Shape;
  readonly dtype: AnyDType;
  /** Inputs that share a pipe have its name here, and are read in step. */
  readonly pipe?: string;
}

export type Inputs = ReadonlyMap<string, InputShape>;

export interface Plan {
  readonly groups: readonly Group[];
  /** The rows of a piece that is built only for its shapes. */
  readonly modelRows: number;
  /** The inputs that the results depend on. */
  readonly used: ReadonlySet<string>;
  /** For an input that is large but not cut, the operation that needs it whole. */
  readonly reasons: ReadonlyMap<string, string>;
  /** Set if the formula cannot be built for the inputs that are whole, since they are too large. */
  readonly tooLarge?: LaneworkError;
  /** An error that may come only of an unknown length. It stands if the inputs cannot be loaded to see. */
  readonly doubt?: LaneworkError;
}

export function firstPieceOf(name: string, { shape }: InputShape): Extent {
  return { input: name, path: '', scale: 1, length: shape[0], start: 0 };
}

/** No array can be that large, so the formula is built as if its lengths were unknown. */
const asBuilt = (shape: Shape): Shape =>
  isUnstorable(shape) ? shape.map((n, axis) => (axis === 0 || n > MAX_ELEMENTS ? NaN : n)) : shape;

/** An input without its values: a piece of so many rows, or else all of it. */
export function modelOf(name: string, input: InputShape, rows?: number): InputView {
  const { shape, dtype } = input;
  if (rows === undefined) return { node: placeholder(asBuilt(shape), dtype) };
  return { node: placeholder(shape.with(0, rows), dtype), extent: firstPieceOf(name, input) };
}

/** One whose length is unknown has shown more than a piece, and may have any amount. */
const sizeInBytes = ({ shape, dtype }: InputShape): number =>
  bytesFor(shape, dtype) * (Number.isNaN(shape[0]) ? 2 ** 30 : 1);

interface Attempt {
  readonly cut: ReadonlySet<string>;
  readonly multiple: number;
  readonly reasons: Map<string, string>;
  readonly reading?: Reading;
  readonly error?: LaneworkError;
}

const leastMultiple = (a: number, b: number): number => {
  let multiple = a;
  while (multiple % b !== 0) multiple += a;
  return multiple;
};

/** Cuts as many of `candidates` as the formula allows. */
function attempt(formula: Formula, inputs: Inputs, candidates: readonly string[]): Attempt {
  const [cut, reasons] = [new Set(candidates), new Map<string, string>()];
  const read = (rows: number): Reading => {
    const views = new Map<string, InputView>();
    for (const [name, input] of inputs)
      views.set(name, modelOf(name, input, cut.has(name) ? rows : undefined));
    return readFormula(formula, views, noKnowledge());
  };
  for (let multiple = 1; ;) {
    try {
      // A formula may fit one length of piece by chance, as `p, q = a` and pairs of rows fit 2.
      if (cut.size > 0) read(multiple === 1 ? 1 : 2 * multiple);
      return { cut, multiple, reasons, reading: read(Math.max(2, multiple)) };
    } catch (error) {
      if (error instanceof LaneworkError) return { cut, multiple, reasons, error };
      if (error instanceof NeedsMultiple) multiple = leastMultiple(multiple, error.rows);
      else if (!(error instanceof InputsNeededWhole)) throw error;
      else
        for (const name of error.inputs) if (cut.delete(name)) reasons.set(name, error.operation);
    }
  }
}

function usedBy({ trace, results }: Reading): Set<string> {
  const needs = withTheirNeeds(trace.needsOf(results));
  return new Set(ofKind(needs, 'input').map(({ name }) => name));
}

/** The inputs and the results that must be held whole. */
function heldBy(inputs: Inputs, { cut, reading }: Attempt): number {
  if (!reading) return Infinity;
  const { trace, results } = reading;
  const totals = ofKind(withTheirNeeds(trace.needsOf(results)), 'total');
  return [
    ...[...usedBy(reading)].flatMap((name) =>
      cut.has(name) ? [] : sizeInBytes(inputs.get(name)!),
    ),
    // What is joined from pieces is held over twice, on its way to a tensor.
    ...totals.map(({ model, joinedFor }) => bytesOfNode(model) * (joinedFor ? 2.5 : 1)),
    ...results.filter((node) => !trace.cutOf(node)).map(bytesOfNode),
  ].reduce((sum, bytes) => sum + bytes, 0);
}

/** Unites the inputs whose rows meet, or that share a pipe. */
function meetingInputs(inputs: Inputs, names: readonly string[], { trace }: Reading): string[][] {
  const sharing = names.flatMap((name): [string, string][] => {
    const { pipe } = inputs.get(name)!;
    const first = names.find((other) => inputs.get(other)!.pipe === pipe)!;
    return pipe === undefined ? [] : [[first, name]];
  });
  let sets = names.map((name) => [name]);
  for (const pair of [...trace.meetings, ...sharing]) {
    const meets = (set: string[]): boolean => pair.some((name) => set.includes(name));
    if (sets.filter(meets).length < 2) continue;
    sets = [sets.filter(meets).flat(), ...sets.filter((set) => !meets(set))];
  }
  return sets.map((set) => names.filter((name) => set.includes(name)));
}

function groupOf(inputs: Inputs, names: string[], chosen: Attempt, pieceBytes: number): Group {
  const [reading, multiple] = [chosen.reading!, chosen.multiple];
  const { trace, results } = reading;
  const own = names.map((name) => inputs.get(name)!);
  const rows = own.map(({ shape }) => shape[0]).find((length) => !Number.isNaN(length)) ?? NaN;
  const passes = passesOf(reading, [{ inputs: names, rows, pieceRows: 0 }]);
  // A narrow element is counted as wide, since what is computed from it is.
  const read = own.map(({ shape, dtype }) =>
    Math.max(bytesFor(shape.slice(1), dtype), 4 * sizeOf(shape.slice(1))),
  );
  const written = passes.flatMap((pass) =>
    pass.results.map((at) => trace.bytesPerRow(results[at])),
  );
  const stored = names.map((name) => trace.widest.get(name) ?? 0);
  const rowBytes = Math.max(sum([...read, ...written]), ...stored, 1);
  // A piece that gave more than it read would only make work.
  const totals = passes.flatMap((pass) => pass.totals).filter(({ joinedFor }) => !joinedFor);
  const bytes = Math.max(pieceBytes, sum(totals.map(({ model }) => bytesOfNode(model))));
  return { inputs: names, rows, pieceRows: roundDown(bytes / rowBytes, multiple) || multiple };
}

function groupsOf(inputs: Inputs, chosen: Attempt, pieceBytes: number): Group[] {
  const { cut, reading } = chosen;
  const used = usedBy(reading!);
  const names = [...inputs.keys()].filter((name) => cut.has(name) && used.has(name));
  return meetingInputs(inputs, names, reading!).map((set) =>
    groupOf(inputs, set, chosen, pieceBytes),
  );
}

/** The attempt that holds the least, and the first one made, which says best why an input is whole. */
function bestAttempt(
  formula: Formula,
  inputs: Inputs,
  whole: Attempt,
  pieceBytes: number,
): [Attempt, Attempt] {
  const size = (name: string): number => sizeInBytes(inputs.get(name)!);
  const names = [...inputs.keys()].filter((name) => {
    const { shape } = inputs.get(name)!;
    const hasRows = shape.length > 0 && !(shape[0] < 2) && !isUnstorable(shape.with(0, 2));
    return hasRows && size(name) > 0;
  });
  const large = names.filter((name) => size(name) > SMALL_SHARE * pieceBytes);
  const alone = names.toSorted((a, b) => size(b) - size(a)).slice(0, MOST_TRIED_ALONE);
  const first = large.length > 0 ? attempt(formula, inputs, large) : whole;
  let best = first.cut.size > 0 && heldBy(inputs, first) < heldBy(inputs, whole) ? first : whole;
  for (const name of alone) {
    if (heldBy(inputs, best) <= pieceBytes) break;
    const other = attempt(formula, inputs, [name]);
    if (other.cut.size > 0 && heldBy(inputs, other) < heldBy(inputs, best)) best = other;
  }
  return [best, first];
}

/** For a job that is not cut whatever its formula, since `operation` needs its inputs whole. */
export function wholePlan(inputs: Inputs, operation: string): Plan {
  const reasons = new Map([...inputs.keys()].map((name) => [name, operation]));
  return { groups: [], modelRows: 0, used: new Set(inputs.keys()), reasons };
}

/** Whether the formula fails alike where each length that is unknown, or too large, is a plain number. */
function failsAtAnyLength(formula: Formula, inputs: Inputs, { message }: LaneworkError): boolean {
  const guessed = new Map<string, InputShape>();
  for (const [name, input] of inputs) {
    const shape = asBuilt(input.shape).map((length) => (Number.isNaN(length) ? 2 : length));
    guessed.set(name, { ...input, shape });
  }
  return attempt(formula, guessed, []).error?.message === message;
}

export function planJob(formula: Formula, inputs: Inputs, pieceBytes: number): Plan {
  const whole = attempt(formula, inputs, []);
  const { error } = whole;
  const tooLarge = error?.code === 'limit' ? error : undefined;
  if (error && !tooLarge && failsAtAnyLength(formula, inputs, error)) throw error;

  const [best, first] = bestAttempt(formula, inputs, whole, pieceBytes);
  const reasons = new Map([...first.reasons, ...best.reasons]);
  for (let chosen = best; chosen.reading && chosen.cut.size > 0;) {
    const groups = groupsOf(inputs, chosen, pieceBytes);
    const long = groups.filter(({ rows, pieceRows }) => !(rows <= pieceRows));
    const names = long.flatMap((group) => group.inputs);
    if (names.length === chosen.cut.size) {
      const modelRows = Math.max(2, chosen.multiple);
      return { groups, modelRows, used: usedBy(chosen.reading), reasons };
    }
    chosen = attempt(formula, inputs, names);
  }
  // Where the inputs can be held, an error that only pieces have is no reason to refuse them.
  const isOversize = [...inputs.values()].some(({ shape }) => isUnstorable(shape));
  const inPieces = first.error?.code === 'limit' ? undefined : first.error;
  const doubt = inPieces && error && !tooLarge ? error : undefined;
  if (inPieces && (isOversize || tooLarge)) throw doubt ?? inPieces;
  const used = whole.reading ? usedBy(whole.reading) : new Set(inputs.keys());
  return { groups: [], modelRows: 0, used, reasons, tooLarge, doubt };
}
