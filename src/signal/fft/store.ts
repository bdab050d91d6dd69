// Where the points of a pass wait between its stages.
import type { Value } from '../../ir/value.js';
import type { LocalDType } from '../../plan/phased/phases.js';
import type { Local, PhaseWriter } from '../../plan/phased/writer.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Complex } from './arithmetic.js';
import type { Item, Tile } from './tiles.js';

const BANKS = 32;

/**
 * Strides are often powers of two, so each row of banks is shuffled by a hash of its number. With this
 * one, lines of 64 to 1,024 points have no conflicts.
 */
function shuffled(cell: Value): Value {
  const row = cell.shr(Math.log2(BANKS));
  return cell.xor(
    row
      .xor(row.shl(2))
      .xor(row.shr(3))
      .and(BANKS - 1),
  );
}

const unshuffled = (cell: Value): Value => cell;

/** What `stages` stages have made: a block for each bin of their transform, of what is left to do. */
export interface Blocks {
  get(item: Item, block: Value, offset: Value): Complex;
  set(item: Item, block: Value, offset: Value, z: Complex): void;
}

function blocksIn(
  parts: readonly Local[],
  startOf: (block: Value) => Value,
  bankOf: (cell: Value) => Value,
): Blocks {
  const cellOf = (item: Item, block: Value, offset: Value): Value =>
    bankOf(item.cell(startOf(block).add(offset)));
  return {
    get(...place) {
      const cell = cellOf(...place);
      return [parts[0].at(cell), parts[1].at(cell)];
    },
    set(item, block, offset, z) {
      const cell = cellOf(item, block, offset);
      parts.forEach((part, i) => part.set([cell], z[i]));
    },
  };
}

/** Gives the blocks as they are after some number of stages. */
export type Store = (stages: number) => Blocks;

/** Two copies take turns, so blocks stay in order and lanes read and write whole vectors. */
function alternating(allocate: () => Local[], radices: readonly number[]): Store {
  const copies: Local[][] = [];
  return (stages) => {
    const size = sizeOf(radices.slice(stages));
    const parts = (copies[stages % 2] ??= allocate());
    return blocksIn(parts, (block) => block.mul(size), unshuffled);
  };
}

/** A butterfly writes where it read, so a block's place is its number with the digits reversed. */
function inPlace(
  kernel: PhaseWriter,
  allocate: () => Local[],
  radices: readonly number[],
  bankOf: (cell: Value) => Value,
): Store {
  let parts: Local[] | undefined;
  return (stages) => {
    const startOf = (block: Value): Value =>
      kernel
        .unravel(block, radices.slice(0, stages).reverse())
        .map((digit, i) => digit.mul(sizeOf(radices.slice(stages - i))))
        .reduce((a, b) => a.add(b));
    return blocksIn((parts ??= allocate()), startOf, bankOf);
  };
}

export function storeFor(
  kernel: PhaseWriter,
  radices: readonly number[],
  { cells, isAlong }: Tile,
  dtype: LocalDType,
): Store {
  const allocate = (): Local[] => [0, 1].map(() => kernel.local(dtype, [cells]));
  const isGpu = kernel.traits.side === 'gpu';
  if (isAlong && !isGpu) return alternating(allocate, radices);
  return inPlace(kernel, allocate, radices, isGpu && cells % BANKS === 0 ? shuffled : unshuffled);
}
