// A formula over sources of rows. It runs in pieces where that holds less, here or on a queue.
import type { Context } from '../../api/context.js';
import type { Bindings } from '../../api/formulas.js';
import { evaluation } from '../../api/requests.js';
import { LaneworkError } from '../../errors.js';
import { dtypeOfNode } from '../../expr/complex/parts.js';
import type { Node } from '../../expr/node.js';
import { explain, type Explanation } from '../../runtime/explain.js';
import { type AnyArray } from '../array.js';
import { loadSource } from '../load-source.js';
import type { RowSource } from '../source.js';
import type { ResultRows, StreamOptions } from '../stream-types.js';
import { Budget } from './budget.js';
import { lend } from './evaluate.js';
import { KeptRows } from './kept-rows.js';
import type { Limit } from './memory.js';
import { outputsOf } from './passes.js';
import { PieceServer } from './piece-server.js';
import type { PieceRunner } from './pieces.js';
import { type InputShape, PIECE_BYTES, planJob, wholePlan } from './plan.js';
import type { Reading } from './reading.js';
import { PassRun } from './run-pass.js';
import { JobState } from './state.js';

export interface JobOptions extends StreamOptions {
  /** What the machine has, for a job with no limit of its own. */
  readonly available?: number;
  /** For tests, which cut small arrays. */
  readonly pieceBytes?: number;
  /** What the caller holds within the limit. */
  readonly taken?: number;
  /** Set if the caller needs the inputs whole: what it needs them for. */
  readonly wholeFor?: string;
}

const isSource = (value: unknown): value is RowSource =>
  typeof (value as RowSource)?.read === 'function' && 'access' in (value as object);

const shapeOf = ({ shape, dtype, access, name }: RowSource): InputShape => ({
  shape: shape.map((length) => length ?? NaN),
  dtype,
  pipe: access === 'once' ? name : undefined,
});

/** A short table shows its length, and is from then on an array like any other. */
async function looked(source: RowSource, pieceBytes: number): Promise<RowSource> {
  if (source.access === 'random') return source;
  const kept = new KeptRows(source);
  return source.shape[0] === null ? kept.peek(pieceBytes) : kept;
}

function limitOf(cx: Context, { memory, available = Infinity }: JobOptions): Limit {
  if (memory !== undefined && !(memory > 0))
    throw new LaneworkError('limit', `memory is a number of bytes above 0, not ${memory}.`);
  const most = cx.device ? Infinity : cx.runtime.executor.host.allocator.capacity;
  const bytes = Math.min(memory ?? available, most);
  return { bytes, isGiven: bytes === memory };
}

export class Job {
  readonly server: PieceServer;
  readonly #budget: Budget;
  #loading?: Promise<void>;

  private constructor(
    readonly state: JobState,
    readonly sources: ReadonlyMap<string, RowSource>,
    private readonly options: JobOptions,
  ) {
    this.#budget = new Budget(state, sources, limitOf(state.cx, options), options.taken);
    this.server = new PieceServer(state, sources, () => this.load());
  }

  /** Plans the job, and refuses it if it cannot fit. It reads at most a piece of each input. */
  static async open(
    cx: Context,
    text: string,
    all: Readonly<Record<string, unknown>>,
    options: JobOptions = {},
  ): Promise<Job> {
    const { pieceBytes = PIECE_BYTES } = options;
    const entries = Object.entries(all);
    const given = entries.filter((entry): entry is [string, RowSource] => isSource(entry[1]));
    const sources = new Map<string, RowSource>();
    for (const [name, source] of given) sources.set(name, await looked(source, pieceBytes));
    const bindings = Object.fromEntries(entries.filter(([name]) => !sources.has(name))) as Bindings;
    const formula = { runtime: cx.runtime, text, bindings, results: options.results ?? [''] };
    const inputs = new Map([...sources].map(([name, source]) => [name, shapeOf(source)]));
    const plan = options.wholeFor
      ? wholePlan(inputs, options.wholeFor)
      : planJob(formula, inputs, pieceBytes);
    const job = new Job(new JobState(cx, formula, inputs, plan), sources, options);
    job.#budget.check();
    return job;
  }

  /** The inputs that are read in pieces. */
  get cutInputs(): string[] {
    return this.state.plan.groups.flatMap(({ inputs }) => inputs);
  }

  /** What the memory limit leaves for the caller, such as to hold a result. That need not fit among the tensors. */
  get spareBytes(): number {
    const { memory, available = Infinity } = this.options;
    const { spare, limit } = this.#budget;
    const most = memory ?? available;
    return most > limit.bytes ? spare + most - limit.bytes : spare;
  }

  /** Loads the inputs that are not cut. */
  load(): Promise<void> {
    return (this.#loading ??= this.#loadWholeInputs());
  }

  /** The whole shape of each result, as far as it is known. */
  shapes(): (number | null)[][] {
    const reading = this.state.read();
    return reading.results.map((node) => wholeShape(reading, node));
  }

  /** How the first piece runs, or the whole job if it is not cut, and a line for each pass. */
  explain(): { explanation: Explanation; passes: string[] } {
    const { runtime } = this.state.cx;
    const reading = this.state.read('full size');
    const passes = this.state.passesIn(reading);
    const nodes = passes.length > 0 ? outputsOf(reading, passes[0]) : reading.results;
    return {
      explanation: explain(runtime.executor, evaluation(runtime, 'explain', nodes)),
      passes: passes.map(
        ({ group }, i) =>
          `pass ${i + 1}: ${group.inputs.join(', ')} in pieces of ${group.pieceRows} rows`,
      ),
    };
  }

  /** Gives each result's rows in order. Their data is lent, until the next are asked for. */
  async *run(runner?: PieceRunner): AsyncGenerator<ResultRows> {
    const { state, sources, options } = this;
    if (runner && this.cutInputs.length === 0) {
      const pieces = [{ start: 0, count: 0, carries: [] }];
      for await (const arrays of runner({ pass: 0, known: [], pieces }))
        yield* arrays.map((array, place) => this.#whole(place, array, false));
      return;
    }
    await this.load();
    const run = new PassRun(state, sources, this.#budget, options, runner);
    if (this.cutInputs.length > 0 && !runner) this.#budget.keepRows(state.passes());
    for (let passes; this.cutInputs.length > 0 && (passes = state.passes()).length > 0;) {
      const reading = state.read();
      for await (const { place, start, array } of run.next(passes)) {
        const node = reading.results[place];
        const int64 = !!reading.trace.markOf(node).int64;
        const name = state.formula.results[place];
        yield { ...array, name, start, wholeShape: wholeShape(reading, node), int64 };
      }
      this.#budget.check();
    }
    yield* this.#wholeResults();
  }

  close(): void {
    this.server.dispose();
    this.state.dispose();
  }

  async #loadWholeInputs(): Promise<void> {
    const budget = this.#budget;
    const { cx, loaded } = this.state;
    const hadUnknown = budget.wholeInputs.some((name) => this.sources.get(name)!.shape[0] === null);
    for (const name of budget.wholeInputs) {
      const source = this.sources.get(name)!;
      const most = source.shape[0] === null ? budget.limit.bytes : undefined;
      try {
        loaded.set(name, await loadSource(cx, source, most));
      } catch (error) {
        const isPastLimit = most && error instanceof LaneworkError && error.code === 'limit';
        throw isPastLimit && budget.limit.isGiven ? budget.tooLong(error) : error;
      }
    }
    if (hadUnknown) budget.check();
  }

  async *#wholeResults(): AsyncGenerator<ResultRows> {
    const { state } = this;
    const { trace, results } = state.read();
    const places = [...results.keys()].filter((place) => !state.written.has(place));
    const nodes = places.map((place) => results[place]);
    this.options.signal?.throwIfAborted();
    const { arrays, release } = await lend(state.cx.runtime, nodes);
    try {
      for (const [i, place] of places.entries()) {
        const isWide = this.cutInputs.length > 0 && dtypeOfNode(nodes[i]) === 'float64';
        yield this.#whole(place, arrays[i], isWide && !!trace.markOf(nodes[i]).int64);
      }
    } finally {
      release();
    }
  }

  #whole(place: number, array: AnyArray, int64: boolean): ResultRows {
    const name = this.state.formula.results[place];
    return { ...array, name, start: 0, wholeShape: array.shape, int64 };
  }
}

function wholeShape({ trace }: Reading, node: Node): (number | null)[] {
  return trace.fullShape(node).map((length) => (Number.isNaN(length) ? null : length));
}
