// Stream compaction. `mark` turns the mask into bits and counts them, and `pack` moves the values.
// `select` does both in one pass. A piece's rows are packed in scratch, and then copied to their place.
import { COMPACTION_TILE } from '../../src/expr/ops/compaction.js';
import type { Program } from '../../src/ir/program.js';
import type { StepOf } from '../../src/plan/plan.js';
import { SCRATCH_BYTES } from '../../src/schedule/cpu-geometry.js';
import { range } from '../../src/tensor/shape.js';
import type { Group, KernelCode } from '../codegen/kernel-code.js';
import { LANES, liveMask, storeLane, storeRun } from '../codegen/lanes.js';
import { ProgramCode } from '../codegen/program-code.js';
import { SWIZZLE_TABLE } from '../memory-map.js';
import type { Local } from '../wasm/function.js';
import {
  i16x8,
  i32,
  i32x4,
  i8x16,
  memory,
  minU,
  v128,
  type Code,
  type Term,
} from '../wasm/instructions.js';
import { LookBack } from './look-back.js';
import { eachBlock, eachPiece, pieceAt, type Piece } from './pieces.js';

const WORD_BITS = 32;

/** For each four bits of mask, the byte swizzle that brings the chosen lanes to the front. */
export function swizzleTable(): number[] {
  return range(16).flatMap((mask) => {
    const chosen = LANES.filter((lane) => mask & (1 << lane));
    return LANES.map((position) => 0x03020100 + 0x04040404 * (chosen[position] ?? 0));
  });
}

/** The columns of one word of the mask. */
type Span = readonly [from: Local, to: Local];

/** Small bodies are unrolled, so that shifts are constant. `body` then gets four groups at a time. */
function eachGroupOfWord(
  { f }: KernelCode,
  { weight }: ProgramCode,
  [from, to]: Span,
  body: (groups: Group[], bit: Term) => void,
): void {
  const whole = (): void => {
    if (weight > 12) return f.forRange(from, to, 4, (col) => body([{ col, ahead: 0 }], col));
    for (const bit of [0, 16]) {
      const groups = LANES.map((i) => ({ col: from, ahead: bit + 4 * i }));
      body(groups, bit);
    }
  };
  f.if(i32.eq(i32.sub(to, from), WORD_BITS), whole, () =>
    f.forRange(from, to, 4, (col) => body([{ col, ahead: 0, live: f.int(i32.sub(to, col)) }], col)),
  );
}

function markWord(kernel: KernelCode, mask: ProgramCode, span: Span): Local {
  const word = kernel.f.int(0);
  eachGroupOfWord(kernel, mask, span, (groups, bit) => {
    const [a, b, c, d] = mask.together(groups).flat(2);
    const [{ live }] = groups;
    const bits = b
      ? i8x16.bitmask(i8x16.narrow(i16x8.narrow(a, b), i16x8.narrow(c, d)))
      : i32x4.bitmask(live ? v128.and(a, liveMask(live)) : a);
    kernel.f.set(word, i32.or(word, i32.shl(bits, bit)));
  });
  return word;
}

export function mark(kernel: KernelCode, step: StepOf<'mark'>): void {
  const { f, buffers } = kernel;
  const mask = new ProgramCode(kernel, step.source).enterRow(0);
  eachPiece(kernel, (tile) => {
    const count = f.int(0);
    eachBlock(kernel, tile, WORD_BITS, (...span) => {
      const word = markWord(kernel, mask, span);
      f.emit(i32.store(buffers[step.bits].at(i32.divU(span[0], WORD_BITS)), word));
      f.advance(count, i32.popcnt(word));
    });
    f.emit(i32.store(buffers[step.counts].at(tile.number), count));
  });
}

class Packer {
  private readonly values: ProgramCode;
  private readonly size: number;
  private readonly base: Local;
  private readonly rowBytes: number;

  constructor(
    private readonly kernel: KernelCode,
    values: Program,
    output: number,
  ) {
    this.values = new ProgramCode(kernel, values).enterRow(0);
    ({ size: this.size, base: this.base } = kernel.buffers[output]);
    this.rowBytes = this.size * values.results.length;
  }

  /** Packs a piece's kept rows from `start` on, and gives their count. */
  pack(piece: Piece, start: Term, wordOf: (span: Span) => Local): Local {
    const { kernel, values } = this;
    const { f } = kernel;
    const cursor = f.int(start);
    eachBlock(kernel, piece, WORD_BITS, (...span) => {
      const word = wordOf(span);
      f.if(word, () =>
        eachGroupOfWord(kernel, values, span, (groups, bit) =>
          groups.forEach((group, i) =>
            this.append(group, i32.rotr(word, i32.add(bit, 4 * i - 4)), cursor),
          ),
        ),
      );
    });
    return f.int(i32.divU(i32.sub(cursor, start), this.rowBytes));
  }

  /** Copies `count` rows from scratch to the result's rows from `first` on, as far as it has room. */
  flush(first: Term, count: Term): void {
    const [address, bytes] = this.place(first, count);
    this.kernel.f.emit(memory.copy(address, this.kernel.scratch, bytes));
  }

  clear(first: Term, count: Term): void {
    const [address, bytes] = this.place(first, count);
    this.kernel.f.emit(memory.fill(address, 0, bytes));
  }

  private place(first: Term, count: Term): [address: Code, bytes: Code] {
    const { f, sizes } = this.kernel;
    const [from, to] = [first, i32.add(first, count)].map((row) =>
      f.int(i32.mul(minU(row, sizes.capacity), this.rowBytes)),
    );
    return [i32.add(this.base, from), i32.sub(to, from)];
  }

  /**
   * Writes every lane and advances only for those kept, so it has no branch to mispredict. Their
   * flags are `bits` 4 to 7, where they give the address of a swizzle.
   */
  private append(group: Group, bits: Code, cursor: Local): void {
    const { size, rowBytes } = this;
    const { f } = this.kernel;
    const row = this.values.at(group);
    if (row.length === 1 && size <= 4) {
      const entry = f.int(i32.and(bits, 0xf0));
      const packed = f.vector(v128.swizzle(row[0][0], v128.load(entry, SWIZZLE_TABLE)));
      f.emit(storeRun(size, cursor, [packed]));
      return f.advance(cursor, i32.mul(i32.popcnt(entry), size));
    }
    for (const lane of LANES) {
      row.forEach((value, i) => f.emit(storeLane(size, cursor, value, lane, i * size)));
      f.advance(cursor, i32.mul(i32.and(i32.shrU(bits, 4 + lane), 1), rowBytes));
    }
  }
}

export function pack(kernel: KernelCode, step: StepOf<'pack'>): void {
  const { f, buffers } = kernel;
  const packer = new Packer(kernel, step.source, step.output);
  const entry = (binding: number, index: Code): Code => i32.load(buffers[binding].at(index));
  eachPiece(kernel, (piece) => {
    const count = packer.pack(piece, kernel.scratch, ([from]) =>
      f.int(entry(step.bits, i32.divU(from, WORD_BITS))),
    );
    const end = entry(step.ends, i32.divU(i32.sub(piece.end, 1), COMPACTION_TILE));
    packer.flush(f.int(i32.sub(end, count)), count);
  });
}

export function select(kernel: KernelCode, step: StepOf<'select'>): void {
  const { f, sizes, scratch } = kernel;
  const mask = new ProgramCode(kernel, step.source).enterRow(0);
  const packer = new Packer(kernel, step.values!, step.output);
  const lookBack = new LookBack(kernel, step.workspace, {
    totalTypes: ['i32'],
    carryTypes: ['i32'],
    initial: [[i32x4.splat(0)]],
    append: ([[carry]], [[total]]) => [[i32x4.add(carry, total)]],
  });
  eachPiece(kernel, ({ number, start, end }) => {
    // Its own piece, and then any whose count is late, which is packed only to be counted.
    const [first, next, into] = [f.int(0), f.int(number), f.int(scratch)];
    f.repeat(() => {
      const count = packer.pack(pieceAt(kernel, next), into, (span) =>
        markWord(kernel, mask, span),
      );
      lookBack.publish(next, [[i32x4.splat(count)]]);
      f.set(next, lookBack.fold(first, number));
      f.set(into, i32.add(scratch, SCRATCH_BYTES / 2));
      return i32.lt(next, number);
    });
    const [before, count] = [lookBack.carryInto(first, number), lookBack.totalOf(number)].map(
      ([[lanes]]) => f.int(i32x4.lane(lanes, 0)),
    );
    packer.flush(before, count);
    // Each row that is left out makes one of padding, counted back from the mask's length.
    const kept = f.int(i32.add(before, count));
    packer.clear(
      f.int(i32.add(i32.sub(sizes.length, end), kept)),
      i32.sub(i32.sub(end, start), count),
    );
    if (step.count === undefined) return;
    const { base } = kernel.buffers[step.count];
    f.if(i32.eq(end, sizes.length), () => f.emit(i32.store(base, kept)));
  });
}
