// The loops over chunks, strips and blocks that the wasm algorithms share.
import type { KernelCode } from '../codegen/kernel-code.js';
import type { Local } from '../wasm/function.js';
import { i32, minU } from '../wasm/instructions.js';

/** One chunk of one segment of a sweep. */
export interface Piece {
  readonly segment: Local;
  readonly chunk: Local;
  /** segment * chunks + chunk: the row of a program over chunks. */
  readonly number: Local;
  readonly start: Local;
  readonly end: Local;
}

export function pieceAt(kernel: KernelCode, index: Local): Piece {
  const { f, sizes } = kernel;
  // Segments that interleave in memory, as the columns of [n, 3] do, then share cache lines.
  const chunk = f.int(i32.divU(index, sizes.outer));
  const segment = f.int(i32.sub(index, i32.mul(chunk, sizes.outer)));
  const [start, end] = kernel.part(chunk, sizes.chunk, sizes.length);
  return {
    segment,
    chunk,
    number: f.int(i32.add(i32.mul(segment, sizes.chunks), chunk)),
    start,
    end,
  };
}

export function eachPiece(kernel: KernelCode, body: (piece: Piece) => void): void {
  kernel.eachUnit((unit) => body(pieceAt(kernel, unit)));
}

/** For the columns layout: a piece, and the strip of columns that this unit takes from it. */
export function eachStrip(
  kernel: KernelCode,
  body: (piece: Piece, first: Local, last: Local) => void,
): void {
  const { f, sizes } = kernel;
  kernel.eachUnit((unit) => {
    const [first, last] = kernel.part(i32.remU(unit, sizes.across), sizes.width, sizes.inner);
    body(pieceAt(kernel, f.int(i32.divU(unit, sizes.across))), first, last);
  });
}

export const rowAt = ({ f, sizes }: KernelCode, { segment }: Piece, step: Local): Local =>
  f.int(i32.add(i32.mul(segment, sizes.length), step));

/** Covers a piece's rows: `unroll` of them at a time, and then one. */
export function eachRowOf(
  kernel: KernelCode,
  piece: Piece,
  body: (row: Local, count: number) => void,
  unroll = 1,
): void {
  const { f } = kernel;
  const [row, end] = [piece.start, piece.end].map((step) => rowAt(kernel, piece, step));
  for (const count of new Set([unroll, 1])) {
    f.while(i32.le(row, i32.sub(end, count)), () => {
      body(row, count);
      f.advance(row, count);
    });
  }
}

/** Splits a piece into blocks of `size` columns. */
export function eachBlock(
  { f }: KernelCode,
  { start, end }: Pick<Piece, 'start' | 'end'>,
  size: number,
  body: (from: Local, to: Local) => void,
): void {
  f.forRange(start, end, size, (from) => body(from, f.int(minU(i32.add(from, size), end))));
}
