// Conway's Game of Life on a board that wraps at its edges. The rolls copy nothing, so a generation
// is one kernel.
import type { Context, Expr } from 'lanework';

/** `board` is uint8, with 1 for a live cell. */
export function generation(cx: Context, board: Expr): Expr {
  return cx.formula(
    `columns = board + roll(board, 1, 0) + roll(board, -1, 0)
     around = columns + roll(columns, 1, 1) + roll(columns, -1, 1) - board
     uint8((around | board) == 3)`,
    { board },
  );
}

export async function demo(cx: Context) {
  const board = cx.zeros([5, 5], 'uint8');
  board.slice(0, '1:4').assign(1);
  board.assign(generation(cx, board));
  return { middleColumn: await board.slice([], 2).read(), alive: await board.sum().item() };
}
