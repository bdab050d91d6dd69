import { generation } from '../../../examples/life.js';
import { defineJob, type Problem } from '../job.js';
import { bytes } from '../support/random.js';
import { filling, updating } from '../support/runners.js';

function step(board: Uint8Array, side: number, next: Uint8Array): void {
  for (let i = 0; i < side; i++) {
    const [up, row, down] = [i + side - 1, i, i + 1].map((at) => (at % side) * side);
    for (let j = 0; j < side; j++) {
      const left = j === 0 ? side - 1 : j - 1;
      const right = j === side - 1 ? 0 : j + 1;
      const above = board[up + left] + board[up + j] + board[up + right];
      const below = board[down + left] + board[down + j] + board[down + right];
      const around = above + board[row + left] + board[row + right] + below;
      next[row + j] = +((around | board[row + j]) === 3);
    }
  }
}

/** Each run goes on from the last. */
function create(side: number): Problem {
  const start = bytes(side * side, 1).map((byte) => byte & 1);
  return {
    inputs: { board: { data: start, shape: [side, side] } },
    tolerance: 0,
    loop() {
      const [board, next] = [start.slice(), start.slice()];
      return filling([board], () => {
        step(board, side, next);
        board.set(next);
      });
    },
    lanework(cx) {
      const board = cx.tensor(start, [side, side]);
      const next = generation(cx, board);
      return updating(cx, [board], () => board.assign(next));
    },
  };
}

export const life = defineJob({
  name: 'life',
  sizes: { full: 1024, test: 67 },
  work: (side) => ({ bytes: 2 * side ** 2 }),
  measurements: {
    workloads: {},
    native: { timesNumpy: 1 / 2 },
    counts: { footprint: 1.5, sectors: 2.5, dispatches: 1, size: 512, withoutPeers: true },
  },
  create,
});
