// Carries from piece to piece within one pass. Whoever has a piece's total publishes it, and whoever
// needs a carry folds the totals before it, in order, so the bits depend on no thread's timing. A
// total that is late is computed again, so a thread that is descheduled or dead holds up no other.
import type { ScalarType } from '../../src/ir/value.js';
import { lookBackWords } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { laneBytes, loadSplat, storeLane } from '../codegen/lanes.js';
import type { State } from '../codegen/monoid-code.js';
import type { Local } from '../wasm/function.js';
import { atomicFence, i32, type Code, type Term } from '../wasm/instructions.js';

/** About as long as it takes to compute a piece's total. */
const MOST_POLLS = 10_000;

/** Part of a piece's record: a flag, and then fields of eight bytes. It starts as zeros. */
interface Entry {
  readonly flag: number;
  readonly fields: readonly (readonly [type: ScalarType, offset: number])[];
}

export interface Carrying {
  readonly totalTypes: readonly ScalarType[];
  readonly carryTypes: readonly ScalarType[];
  /** The carry into a segment's first piece. */
  readonly initial: State;
  append(carry: State, total: State): State;
}

export class LookBack {
  private readonly total: Entry;
  /** The carry out of the piece. */
  private readonly carry: Entry;

  constructor(
    private readonly kernel: KernelCode,
    private readonly workspace: number,
    private readonly carrying: Carrying,
  ) {
    let offset = 0;
    [this.total, this.carry] = [carrying.totalTypes, carrying.carryTypes].map((types, i) => ({
      flag: 4 * i,
      fields: types.map((type) => [type, (offset += 8)]),
    }));
  }

  publish(piece: Term, total: State): void {
    // In place, the input may have been overwritten while it was read, but only after this was set.
    this.kernel.f.emit(atomicFence);
    this.kernel.f.if(i32.eqz(this.has(this.total, piece)), () =>
      this.write(this.total, piece, total),
    );
  }

  /** Folds a segment's pieces from `first` up to `end`. Gives the first that has no total, or `end`. */
  fold(first: Local, end: Local): Local {
    const { f } = this.kernel;
    const piece = f.int(end);
    f.block((found) =>
      f.while(i32.gt(piece, first), () => {
        f.if(this.has(this.carry, i32.sub(piece, 1)), found);
        f.advance(piece, -1);
      }),
    );
    const polls = f.int(0);
    f.while(i32.and(i32.lt(piece, end), i32.lt(polls, MOST_POLLS)), () =>
      f.if(
        this.has(this.total, piece),
        () => {
          const carry = this.carrying.append(this.carryInto(first, piece), this.totalOf(piece));
          this.write(this.carry, piece, carry);
          f.advance(piece, 1);
        },
        () => f.advance(polls, 1),
      ),
    );
    return piece;
  }

  totalOf(piece: Term): State {
    return this.read(this.total, piece);
  }

  /** The pieces before it must have been folded. */
  carryInto(first: Term, piece: Term): State {
    const { kernel } = this;
    const carry = kernel.toLocals(this.carrying.initial);
    kernel.f.if(i32.gt(piece, first), () =>
      kernel.update(carry, this.read(this.carry, i32.sub(piece, 1))),
    );
    return carry;
  }

  private recordOf(piece: Term): Code {
    const words = lookBackWords(0, this.total.fields.length);
    return this.kernel.buffers[this.workspace].at(i32.mul(piece, words));
  }

  private has({ flag }: Entry, piece: Term): Code {
    return i32.atomicLoad(i32.add(this.recordOf(piece), flag));
  }

  private read({ fields }: Entry, piece: Term): State {
    return this.kernel.toLocals(
      fields.map(([type, offset]) =>
        loadSplat(type === 'f64' ? 'float64' : 'int32', i32.add(this.recordOf(piece), offset)),
      ),
    );
  }

  /** Threads that write an entry at once write the same bits. */
  private write({ flag, fields }: Entry, piece: Term, state: State): void {
    const { f } = this.kernel;
    const record = f.int(this.recordOf(piece));
    fields.forEach(([type, offset], i) =>
      f.emit(storeLane(laneBytes(type), record, state[i], 0, offset)),
    );
    f.int(i32.atomicExchange(i32.add(record, flag), 1));
  }
}
