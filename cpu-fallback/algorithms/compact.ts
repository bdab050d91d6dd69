// Stream compaction: `mark` turns the mask into bits and counts them, and `pack` moves the values.
import { COMPACTION_TILE } from '../../src/expr/ops/compaction.js';
import type { StepOf } from '../../src/plan/plan.js';
import { range } from '../../src/tensor/shape.js';
import type { Group, KernelCode } from '../codegen/kernel-code.js';
import { LANES, liveMask, storeLane, storeRun, type Lanes } from '../codegen/lanes.js';
import { ProgramCode } from '../codegen/program-code.js';
import { SWIZZLE_TABLE } from '../memory-map.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, v128, type Code } from '../wasm/instructions.js';
import { eachBlock, eachPiece } from './pieces.js';

const WORD_BITS = 32;

/** For each four bits of mask, the byte swizzle that brings the chosen lanes to the front. */
export function swizzleTable(): number[] {
  return range(16).flatMap((mask) => {
    const chosen = LANES.filter((lane) => mask & (1 << lane));
    return LANES.map((position) => 0x03020100 + 0x04040404 * (chosen[position] ?? 0));
  });
}

/** Covers one whole word of the mask. Small bodies are unrolled, so that shifts are constant. */
function eachGroupOfWord(
  { f }: KernelCode,
  source: ProgramCode,
  from: Local,
  body: (group: Group, bit: Code | number) => void,
): void {
  if (source.weight > 12)
    f.forRange(from, i32.add(from, WORD_BITS), 4, (col) => body({ col, ahead: 0 }, col));
  else for (let ahead = 0; ahead < WORD_BITS; ahead += 4) body({ col: from, ahead }, ahead);
}

function eachTailGroup(
  { f }: KernelCode,
  from: Local,
  to: Local,
  body: (group: Group) => void,
): void {
  f.forRange(from, to, 4, (col) => body({ col, ahead: 0, live: f.int(i32.sub(to, col)) }));
}

export function mark(kernel: KernelCode, step: StepOf<'mark'>): void {
  const { f, buffers } = kernel;
  const source = new ProgramCode(kernel, step.source).enterRow(0);
  eachPiece(kernel, (tile) => {
    const count = f.int(0);
    eachBlock(kernel, tile, WORD_BITS, (from, to) => {
      const word = f.int(0);
      const recordBits = (group: Group, bit = group.col): void => {
        const [[mask]] = source.at(group);
        const bits = i32x4.bitmask(group.live ? v128.and(mask, liveMask(group.live)) : mask);
        f.set(word, i32.or(word, i32.shl(bits, bit)));
      };
      f.if(
        i32.eq(i32.sub(to, from), WORD_BITS),
        () => eachGroupOfWord(kernel, source, from, recordBits),
        () => eachTailGroup(kernel, from, to, recordBits),
      );
      f.emit(i32.store(buffers[step.bits].at(i32.divU(from, WORD_BITS)), word));
      f.advance(count, i32.popcnt(word));
    });
    f.emit(i32.store(buffers[step.counts].at(tile.number), count));
  });
}

export function pack(kernel: KernelCode, step: StepOf<'pack'>): void {
  const { f, buffers, sizes } = kernel;
  const source = new ProgramCode(kernel, step.source).enterRow(0);
  const { size, base } = buffers[step.output];
  const rowBytes = size * step.source.results.length;
  const addressOf = (row: Code): Local =>
    f.int(i32.add(base, i32.mul(minU(row, sizes.capacity), rowBytes)));
  // `end` is the end of a tile.
  const keptBefore = (end: Code): Local =>
    f.int(i32.load(buffers[step.ends].at(i32.divU(i32.sub(end, 1), COMPACTION_TILE))));

  eachPiece(kernel, (tile) => {
    const cursor = f.int(base);
    f.if(tile.number, () => f.set(cursor, addressOf(keptBefore(tile.start))));
    const limit = addressOf(keptBefore(tile.end));
    const storeRow = (row: Lanes[], lane: number): void =>
      row.forEach((value, i) => f.emit(storeLane(size, cursor, value, lane, i * size)));

    eachBlock(kernel, tile, WORD_BITS, (from, to) => {
      const word = f.int(i32.load(buffers[step.bits].at(i32.divU(from, WORD_BITS))));
      const isKept = (bit: Code | number, lane: number): Code =>
        i32.and(i32.shrU(word, i32.add(bit, lane)), 1);

      // Writes every lane and advances only for those kept, so it has no branch to mispredict.
      const storeBranchless = (group: Group, bit: Code | number): void => {
        const row = source.at(group);
        if (row.length === 1 && size <= 4) {
          const kept = f.int(i32.and(i32.shrU(word, bit), 15));
          const packed = f.vector(
            v128.swizzle(row[0][0], v128.load(i32.shl(kept, 4), SWIZZLE_TABLE)),
          );
          f.emit(storeRun(size, cursor, [packed]));
          return f.advance(cursor, i32.mul(i32.popcnt(kept), size));
        }
        for (const lane of LANES) {
          storeRow(row, lane);
          f.advance(cursor, i32.mul(isKept(bit, lane), rowBytes));
        }
      };
      // Near the tile's end, a branchless write would land in the next tile's part of the result.
      const storeChecked = (group: Group): void => {
        const row = source.at(group);
        for (const lane of LANES) {
          f.if(i32.and(isKept(group.col, lane), i32.ltU(cursor, limit)), () => {
            storeRow(row, lane);
            f.advance(cursor, rowBytes);
          });
        }
      };
      const hasRoom = i32.leU(
        i32.mul(i32.add(i32.popcnt(word), 4), rowBytes),
        i32.sub(limit, cursor),
      );
      f.if(word, () =>
        f.if(
          hasRoom,
          () => eachGroupOfWord(kernel, source, from, storeBranchless),
          () => eachTailGroup(kernel, from, to, storeChecked),
        ),
      );
    });
  });
}
