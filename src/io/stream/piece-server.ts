// A worker's side of a job: it runs any piece of any pass, given what the earlier passes found.
import { LaneworkError } from '../../errors.js';
import { bytesOf } from '../../tensor/dtype.js';
import type { AnyArray } from '../array.js';
import type { RowSource } from '../source.js';
import { copyOf, lend, type Lent } from './evaluate.js';
import type { Pass } from './passes.js';
import type { PieceReader } from './piece-reader.js';
import type { Piece } from './pieces.js';
import { readerFor } from './run-pass.js';
import type { JobState } from './state.js';

interface Position {
  readonly request: number;
  readonly known: readonly AnyArray[];
  readonly pass: Pass;
  readonly reader: PieceReader;
}

function areEqual(a: AnyArray, b: AnyArray): boolean {
  const [left, right] = [a, b].map(({ data }) => bytesOf(data));
  return a === b || (left.length === right.length && left.every((byte, i) => byte === right[i]));
}

export class PieceServer {
  #position?: Position;

  constructor(
    private readonly state: JobState,
    private readonly sources: ReadonlyMap<string, RowSource>,
    private readonly load: () => Promise<void>,
  ) {}

  /** A job that is not cut is one piece, which gives its results. */
  async run(request: number, known: readonly AnyArray[], piece: Piece): Promise<AnyArray[]> {
    const { state } = this;
    await this.load();
    let lent: Lent;
    if (state.plan.groups.length === 0) lent = await lend(state.cx.runtime, state.read().results);
    else {
      const { pass, reader } = await this.#goTo(request, known);
      lent = await state.compute(pass, await reader.one(piece.start, piece.count), piece.carries);
    }
    try {
      return lent.arrays.map(copyOf);
    } finally {
      lent.release();
    }
  }

  dispose(): void {
    this.#position?.reader.dispose();
    this.#position = undefined;
  }

  /** Takes the steps that the sender took, with its totals in place of the passes. */
  async #goTo(request: number, known: readonly AnyArray[]): Promise<Position> {
    const { state } = this;
    const held = this.#position;
    const isThere = held?.request === request && held.known.length === known.length;
    if (isThere && held.known.every((array, i) => areEqual(array, known[i]))) return held;

    this.dispose();
    state.restart();
    const totals = [...known];
    for (let requests = 0; ;) {
      const [pass] = state.passes();
      requests += (pass?.carries.length ?? 0) + 1;
      if (!pass || totals.length < (requests > request ? 0 : pass.totals.length))
        throw new LaneworkError('worker', `The job has no pass ${request} on this worker.`);
      if (requests > request) {
        await state.prepare();
        const reader = readerFor(state, this.sources, pass);
        return (this.#position = { request, known, pass, reader });
      }
      state.finish(pass, totals.splice(0, pass.totals.length));
    }
  }
}
