// Holds a job to its memory limit. It only ever refuses, or keeps rows to save a second reading.
import { LaneworkError } from '../../errors.js';
import { isUnstorable, MAX_ELEMENTS } from '../../tensor/shape.js';
import { showBytes, showCount } from '../input.js';
import type { RowSource } from '../source.js';
import { KeptRows } from './kept-rows.js';
import { bytesToRun, cannotStream, type Limit, PIECE_ALLOWANCE } from './memory.js';
import { refusal, sum } from './memory.js';
import { inputsRead, type Pass } from './passes.js';
import { bytesFor } from './placeholders.js';
import type { Reading } from './reading.js';
import type { JobState } from './state.js';

export class Budget {
  /** What the limit leaves, once the job has all that it needs. */
  spare = 0;

  constructor(
    private readonly state: JobState,
    private readonly sources: ReadonlyMap<string, RowSource>,
    readonly limit: Limit,
    private readonly taken = 0,
  ) {}

  get wholeInputs(): string[] {
    const { groups, used } = this.state.plan;
    return [...used].filter((name) => !groups.some(({ inputs }) => inputs.includes(name)));
  }

  /** Refuses a job that would pass the limit from here on. */
  check(): void {
    const { state, limit } = this;
    const { groups, reasons, tooLarge } = state.plan;
    const inputs = sum(this.wholeInputs.map((name) => this.#wholeBytes(name)));
    const isOversize = this.wholeInputs.some((name) => isUnstorable(state.inputs.get(name)!.shape));
    if (tooLarge && !isOversize && reasons.size === 0) throw tooLarge;
    if (tooLarge || isOversize) {
      const size = `That would need over ${showBytes(inputs)} of memory`;
      const most = `an array has at most ${showCount(MAX_ELEMENTS)} elements`;
      throw new LaneworkError('limit', `${this.#why([])} ${size}, and ${most}.`);
    }
    const reading = this.#readAtFullSize();
    const passes = reading ? state.passesIn(reading) : [];
    // With no limit given, an estimate must not refuse a job that might fit.
    const isEstimated = limit.isGiven || !reading?.results.some(({ dynamic }) => dynamic);
    const mayMatter = limit.isGiven || groups.length > 0 || reasons.size > 0;
    const work =
      reading && isEstimated && mayMatter ? bytesToRun(state.cx.runtime, reading, passes) : 0;
    const buffers = Math.max(0, ...passes.map((pass) => this.#bufferBytes(pass)));
    const readers = sum([...state.plan.used].map((name) => this.#readerBytes(name)));
    const needed = this.taken + inputs + state.foundBytes + readers + buffers + work;
    const allowance = groups.length === 0 && reasons.size > 0 ? 0 : PIECE_ALLOWANCE;
    this.spare = limit.bytes + (limit.isGiven ? allowance : 0) - needed;
    if (this.spare >= 0) return;
    throw this.#doubt ?? refusal(this.#why(passes), `about ${showBytes(needed)}`, limit);
  }

  /** For an input that has passed the limit while it was being loaded. */
  tooLong = (cause: unknown): LaneworkError =>
    this.#doubt ??
    Object.assign(refusal(this.#why([]), `over ${showBytes(this.limit.bytes)}`, this.limit), {
      cause,
    });

  /** Keeps in memory what is read twice from start to end. A pipe that cannot fit is refused now. */
  keepRows(passes: readonly Pass[]): void {
    const spare = { bytes: this.spare };
    for (const [name, source] of this.sources) {
      const readings = passes.filter((pass) => inputsRead(pass).includes(name)).length;
      if (!(source instanceof KeptRows) || readings < 2) continue;
      const why = `${source.name} can be read only once, and the formula needs ${readings} passes over it. Save it to a file, or it must be held whole.`;
      const bytes = this.#wholeBytes(name);
      if (bytes <= spare.bytes)
        source.keep(spare, () => refusal(why, `over ${showBytes(this.limit.bytes)}`, this.limit));
      else if (source.access === 'once') throw refusal(why, showBytes(bytes), this.limit);
    }
  }

  get #doubt(): LaneworkError | undefined {
    const isLoaded = this.wholeInputs.every((name) => this.state.loaded.has(name));
    return isLoaded ? undefined : this.state.plan.doubt;
  }

  /** A model whose pieces have their true size. Only the memory estimate rests on it. */
  #readAtFullSize(): Reading | undefined {
    try {
      return this.state.read('full size');
    } catch (error) {
      if (error instanceof LaneworkError) return undefined;
      throw error;
    }
  }

  #wholeBytes(name: string): number {
    const source = this.sources.get(name)!;
    const shape = this.state.loaded.get(name)?.shape ?? source.shape;
    // A tenth off an estimate, since a file's later lines may be longer than its first.
    const rows = source instanceof KeptRows ? 0.9 * (source.estimatedRows ?? 0) : 0;
    return bytesFor(
      shape.map((length) => length ?? rows),
      source.dtype,
    );
  }

  #readerBytes = (name: string): number =>
    this.state.loaded.has(name) ? 0 : this.sources.get(name)!.heldBytes;

  /** Two pieces of each input. With a GPU each is also staged, and has a copy there. */
  #bufferBytes(pass: Pass): number {
    const bytes = inputsRead(pass).map((name) => {
      const { shape, dtype } = this.state.inputs.get(name)!;
      return bytesFor(shape.with(0, pass.group.pieceRows), dtype);
    });
    return sum(bytes) * (this.state.cx.device ? 4 : 2);
  }

  #why(passes: readonly Pass[]): string {
    const { reasons } = this.state.plan;
    const blamed = this.wholeInputs.filter((name) => reasons.has(name));
    const [largest] = blamed.sort((a, b) => this.#wholeBytes(b) - this.#wholeBytes(a));
    if (largest) return cannotStream(reasons.get(largest)!, this.sources.get(largest)!.name);
    const joined = passes.flatMap(({ totals }) => totals).find(({ joinedFor }) => joinedFor);
    if (joined) return cannotStream(joined.joinedFor!, 'its operand');
    const [widest] = [...this.state.plan.used].sort(
      (a, b) => this.#readerBytes(b) - this.#readerBytes(a),
    );
    if (widest && this.#readerBytes(widest) > this.limit.bytes / 2)
      return `${this.sources.get(widest)!.name} cannot be read in smaller parts.`;
    return 'The job cannot be cut smaller along the first axis of its inputs.';
  }
}
