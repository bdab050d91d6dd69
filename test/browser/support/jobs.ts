// The answers that pages/jobs.js must give, from plain loops.
const length = 1 << 20;
const table = Array.from({ length: 100 }, (_, i) => (i * 37) % 101);
const x = Array.from({ length }, (_, i) => (i * 1021 + 500) % 1999);
const looked = x.map((value) => 5 * table[value % 100] - 3);
const kept = x.filter((value) => value < 700);
const side = 96;
const cell = (row: number, column: number) => x[row * side + column] % 7;
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

export const rightAnswers = {
  lookup: looked.slice(-8),
  argmin: x.indexOf(0),
  scan: sum(x),
  compact: { length: kept.length, tail: kept.slice(-8) },
  matmul: Array.from({ length: side }, (_, column) =>
    sum(Array.from({ length: side }, (_, k) => cell(side - 1, k) * cell(k, column))),
  ),
};
