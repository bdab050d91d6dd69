// A recurrence along an axis. A unit is a strip of elements, whose state stays in scratch. The lanes
// lie across the strip, so the rounds of its vectors overlap.
import type { Program } from '../../src/ir/program.js';
import type { StepOf } from '../../src/plan/plan.js';
import { RECURRENCE_TILE } from '../../src/schedule/cpu-geometry.js';
import type { Group, KernelCode } from '../codegen/kernel-code.js';
import { laneBytes, LANES, loadRun, storeRun, transposed, type Lanes } from '../codegen/lanes.js';
import { ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, type Code, type Term } from '../wasm/instructions.js';

/** Scratch memory with an array for each of a program's results. */
interface Cells {
  get(index: Term): Lanes[];
  set(index: Term, values: readonly Lanes[]): void;
}

function scratchAllocator({ f, scratch }: KernelCode): (program: Program, length: number) => Cells {
  let used = 0;
  return ({ results }, length) => {
    const fields = results.map(({ type }) => {
      const field = { size: laneBytes(type), offset: used };
      // A spare cache line keeps the arrays in different cache sets.
      used += field.size * length + 64;
      return field;
    });
    const at = (index: Term, size: number): Code => i32.add(scratch, i32.mul(index, size));
    return {
      get: (index) =>
        fields.map(({ size, offset }) =>
          loadRun(size === 8 ? 'float64' : 'int32', at(index, size), offset).map((v) =>
            f.vector(v),
          ),
        ),
      set: (index, values) =>
        fields.forEach(({ size, offset }, i) =>
          f.emit(storeRun(size, at(index, size), values[i], offset)),
        ),
    };
  };
}

/** Copies a `rows` by `cols` matrix of cells to a `cols` by `rows` one, in blocks of four by four. */
function transpose(
  { f }: KernelCode,
  [from, fromPitch]: [Cells, number],
  [to, toPitch]: [Cells, number],
  [rows, cols]: Term[],
): void {
  f.forRange(0, rows, 4, (row) =>
    f.forRange(0, cols, 4, (col) => {
      const [source, target] = [
        f.int(i32.add(i32.mul(row, fromPitch), col)),
        f.int(i32.add(i32.mul(col, toPitch), row)),
      ];
      const block = LANES.map((i) => from.get(i32.add(source, i * fromPitch)));
      const fields = block[0].map((_, field) =>
        transposed(
          f,
          block.map((cells) => cells[field]),
        ),
      );
      for (const i of LANES) {
        to.set(
          i32.add(target, i * toPitch),
          fields.map((rows) => rows[i]),
        );
      }
    }),
  );
}

export function accumulate(kernel: KernelCode, step: StepOf<'accumulate'>): void {
  const { f, sizes } = kernel;
  const [start, source, body, sink, save] = [
    step.start,
    step.source,
    step.body,
    step.sink,
    step.save,
  ].map((program) => new ProgramCode(kernel, program));
  const allocate = scratchAllocator(kernel);
  const states = allocate(step.body, RECURRENCE_TILE.columns);
  /** Where `count` rounds from `round` on begin along the axis. */
  const positionOf = (round: Term, count: Term = 1): Local =>
    f.int(step.reverse ? i32.sub(i32.sub(sizes.length, round), count) : round);

  kernel.eachUnit((unit) => {
    const line = f.int(i32.divU(unit, sizes.across));
    const [left, right] = kernel.part(i32.remU(unit, sizes.across), sizes.width, sizes.elements);
    const eachGroup = (work: (group: Group, cell: Local) => void): void =>
      kernel.eachGroup(left, right, (group) => work(group, f.int(i32.sub(group.col, left))));
    const advance = (group: Group, cell: Local, slices: Lanes[], round: Local): Lanes[] => {
      const next = body.at(group, [...states.get(cell), ...slices, [i32x4.splat(round)]]);
      states.set(cell, next);
      return next;
    };

    function downColumns(): void {
      f.forRange(sizes.first, sizes.end, 1, (round) => {
        const row = f.int(i32.add(i32.mul(line, sizes.length), positionOf(round)));
        source.enterRow(row);
        sink.enterRow(row);
        eachGroup((group, cell) => sink.at(group, advance(group, cell, source.at(group), round)));
      });
    }

    // Memory is contiguous along the rounds, so tiles are transposed on the way in and on the way out.
    function alongRows(): void {
      const { rows, rounds } = RECURRENCE_TILE;
      const [fetched, slices, results, stored] = [
        step.source,
        step.source,
        step.body,
        step.body,
      ].map((program) => allocate(program, rows * rounds));
      const height = f.int(i32.sub(right, left));
      f.forRange(sizes.first, sizes.end, rounds, (first) => {
        const count = f.int(minU(rounds, i32.sub(sizes.end, first)));
        const from = positionOf(first, count);
        const eachRun = (
          code: ProgramCode,
          end: Term,
          work: (group: Group, cell: Code) => void,
        ): void =>
          f.forRange(0, end, 1, (row) => {
            code.enterRow(f.int(minU(i32.add(left, row), i32.sub(right, 1))));
            const origin = f.int(i32.sub(i32.mul(row, rounds), from));
            kernel.eachGroup(from, i32.add(from, count), (group) =>
              work(group, i32.add(origin, group.col)),
            );
          });

        // Lanes past the last row repeat it.
        const filled = f.int(i32.and(i32.add(height, 3), -4));
        eachRun(source, filled, (group, cell) => fetched.set(cell, source.at(group)));
        transpose(kernel, [fetched, rounds], [slices, rows], [height, count]);
        f.forRange(first, i32.add(first, count), 1, (round) => {
          const origin = f.int(i32.mul(i32.sub(positionOf(round), from), rows));
          eachGroup((group, cell) => {
            const at = f.int(i32.add(origin, cell));
            results.set(at, advance(group, cell, slices.get(at), round));
          });
        });
        transpose(kernel, [results, rows], [stored, rounds], [count, height]);
        eachRun(sink, height, (group, cell) => sink.at(group, stored.get(cell)));
      });
    }

    for (const code of [start, body, save]) code.enterRow(line);
    const resumes = [i32x4.splat(i32.sub(0, i32.gt(sizes.first, 0)))];
    eachGroup((group, cell) => states.set(cell, start.at(group, [resumes])));
    (step.layout === 'rows' ? alongRows : downColumns)();
    eachGroup((group, cell) => save.at(group, states.get(cell)));
  });
}
