// Runs the passes of a job, here or through a queue, and combines their pieces in order.
import { ceilDiv, range } from '../../tensor/shape.js';
import type { AnyArray } from '../array.js';
import { showBytes } from '../input.js';
import type { RowSource } from '../source.js';
import type { StreamOptions } from '../stream-types.js';
import type { Budget } from './budget.js';
import { lengthsDiffer } from './call.js';
import type { Combiner } from './combiners.js';
import { copyOf } from './evaluate.js';
import type { Carry, Total } from './extent.js';
import { cannotStream, refusal, sum } from './memory.js';
import { inputsRead, type Pass } from './passes.js';
import { PieceReader } from './piece-reader.js';
import type { Piece, PieceRunner } from './pieces.js';
import { bytesFor, bytesOfNode } from './placeholders.js';
import type { JobState } from './state.js';

/** A piece's count, the float64 total, and the result as an array and as a tensor. */
const BYTES_PER_BIN = 20;

export interface RowsOfResult {
  readonly place: number;
  readonly start: number;
  readonly array: AnyArray;
}

/** The combiners of some totals or carries, which take the parts of one piece after another. */
class Combining {
  readonly #combiners: Combiner[];
  /** What is held of values that are being joined. */
  joinedBytes = 0;

  constructor(private readonly needs: readonly (Total | Carry)[]) {
    this.#combiners = needs.map((need) => need.combiner());
  }

  /** Takes its own from the head of `arrays`. */
  take(arrays: AnyArray[]): void {
    this.needs.forEach((need, i) => {
      const [[length], ...parts] = arrays.splice(0, need.partials.length).map(({ data }) => data);
      if (length > 0) this.#combiners[i].add(parts, length);
      if (need.kind === 'total' && need.joinedFor) this.joinedBytes += parts[0].byteLength;
    });
  }

  results = (): AnyArray[] => this.#combiners.map((combiner) => combiner.result());
}

export class PassRun {
  #passesDone = 0;
  /** For a queue: the requests that it has been sent, and the totals of the passes so far. */
  #requests = 0;
  readonly #known: AnyArray[] = [];

  constructor(
    private readonly state: JobState,
    private readonly sources: ReadonlyMap<string, RowSource>,
    private readonly budget: Budget,
    private readonly options: StreamOptions,
    private readonly runner?: PieceRunner,
  ) {}

  /** Runs the first of `passes`, which are all that are left. */
  async *next(passes: readonly Pass[]): AsyncGenerator<RowsOfResult> {
    const [pass] = passes;
    const totals = new Combining(pass.totals);
    const starts = pass.results.map(() => 0);
    const report = this.#reporter(pass, passes.length);
    let rows = 0;
    report(rows);
    for await (const [count, outputs] of this.runner ? this.#queued(pass) : this.#here(pass)) {
      this.options.signal?.throwIfAborted();
      const arrays = [...outputs];
      for (const [i, array] of arrays.splice(0, starts.length).entries()) {
        yield { place: pass.results[i], start: starts[i], array };
        starts[i] += array.shape[0];
      }
      this.#checkBins(pass, arrays);
      totals.take(arrays);
      this.#checkJoined(pass, totals.joinedBytes);
      report((rows += count));
    }
    for (const [{ input, scale }, length] of this.state.read().trace.expectations) {
      const own = Math.round(rows * scale);
      if (pass.group.inputs.includes(input) && own !== length)
        throw lengthsDiffer(this.sources.get(input)!.name, own, length);
    }
    const values = totals.results();
    if (this.runner) this.#known.push(...values);
    this.state.finish(pass, values);
    this.#passesDone++;
  }

  async *#here(pass: Pass): AsyncGenerator<[number, readonly AnyArray[]]> {
    const { state } = this;
    await state.prepare();
    const reader = readerFor(state, this.sources, pass);
    const carries = new Combining(pass.carries.flat());
    const carryParts = sum(pass.carries.flat().map(({ partials }) => partials.length));
    try {
      for await (const piece of reader.all()) {
        const { arrays, release } = await state.compute(pass, piece, carries.results());
        try {
          carries.take(arrays.slice(arrays.length - carryParts));
          yield [piece.count, arrays];
        } finally {
          release();
        }
      }
    } finally {
      reader.dispose();
    }
  }

  /** Pieces on a queue run side by side, so each level of carries is found by a request of its own. */
  async *#queued(pass: Pass): AsyncGenerator<[number, readonly AnyArray[]]> {
    const { rows, pieceRows } = pass.group;
    let pieces = range(ceilDiv(rows, pieceRows)).map((i): Piece => {
      const start = i * pieceRows;
      return { start, count: Math.min(pieceRows, rows - start), carries: [] };
    });
    const carried = sum(pass.carries.flat().map(({ partials }) => bytesOfNode(partials[1])));
    if (carried * pieces.length > this.budget.spare) {
      const why = 'A scan on a queue holds a row for each piece. Run it on one machine.';
      throw refusal(why, showBytes(carried * pieces.length), this.budget.limit);
    }
    const send = (): ReturnType<PieceRunner> =>
      this.runner!({ pass: this.#requests++, known: [...this.#known], pieces });
    for (const level of pass.carries) {
      const carries = new Combining(level);
      const placed: Piece[] = [];
      for await (const arrays of send()) {
        const piece = pieces[placed.length];
        placed.push({ ...piece, carries: [...piece.carries, ...carries.results().map(copyOf)] });
        carries.take([...arrays]);
      }
      pieces = placed;
    }
    let next = 0;
    for await (const arrays of send()) yield [pieces[next++].count, arrays];
  }

  /** The data decides how many bins `bincount` has, so no estimate has counted them. */
  #checkBins({ totals }: Pass, parts: readonly AnyArray[]): void {
    const { limit, spare } = this.budget;
    let [at, bytes] = [0, 0];
    for (const { model, joinedFor, partials } of totals) {
      if (model.dynamic && !joinedFor) bytes += BYTES_PER_BIN * parts[at + 1].data.length;
      at += partials.length;
    }
    if (limit.isGiven && bytes > spare)
      throw refusal('bincount holds all its bins at once.', `over ${showBytes(bytes)}`, limit);
  }

  /** What is joined is held as an array and as a tensor. */
  #checkJoined({ totals, group }: Pass, bytes: number): void {
    const isCounted = totals.every(({ model, joinedFor }) => !(joinedFor && model.dynamic));
    if (isCounted || 2 * bytes <= this.budget.spare) return;
    const operation = totals.find(({ joinedFor }) => joinedFor)!.joinedFor!;
    const what = `what is taken from ${this.sources.get(group.inputs[0])!.name}`;
    const { limit } = this.budget;
    throw refusal(cannotStream(operation, what), `over ${showBytes(limit.bytes)}`, limit);
  }

  #reporter(pass: Pass, left: number): (rows: number) => void {
    const { onProgress } = this.options;
    const read = inputsRead(pass).map((name) => this.sources.get(name)!);
    const rowBytes = sum(
      read.map(({ shape, dtype }) => bytesFor(shape.slice(1) as number[], dtype)),
    );
    const place = { pass: this.#passesDone + 1, passes: this.#passesDone + left };
    return (rows) => {
      const share = rows / pass.group.rows;
      const fraction = rows === 0 ? 0 : Number.isNaN(share) ? read[0]?.fractionRead?.() : share;
      onProgress?.({ ...place, rows, bytes: rows * rowBytes, fraction });
    };
  }
}

export function readerFor(
  { cx }: JobState,
  sources: ReadonlyMap<string, RowSource>,
  pass: Pass,
): PieceReader {
  const names = inputsRead(pass);
  const read = new Map(names.map((name) => [name, sources.get(name)!]));
  return new PieceReader(cx, read, pass.group.pieceRows);
}
