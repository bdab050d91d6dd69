// A loop of the scalar language, for one group of columns or for several that run it together.
import { eagerArgs, partsOf } from '../../src/ir/loop.js';
import { reachable } from '../../src/ir/program.js';
import { Varies, type Value } from '../../src/ir/value.js';
import { i32, v128 } from '../wasm/instructions.js';
import type { Group, KernelCode } from './kernel-code.js';
import { laneBytes, type Lanes } from './lanes.js';

/** What has been computed for one group. */
export interface Frame {
  readonly group: Group;
  readonly known: Map<Value, Lanes>;
}

/** Afterwards each frame knows the loop, as the last values of its variables, end to end. */
export function writeLoop(
  kernel: KernelCode,
  loop: Value,
  frames: readonly Frame[],
  lanesOf: (frame: Frame, value: Value) => Lanes,
): void {
  const { initial, proceed, next, invariants, variables } = partsOf(loop);
  const all = (frame: Frame, values: readonly Value[]): Lanes[] =>
    values.map((value) => lanesOf(frame, value));
  const held = frames.map((frame) => kernel.toLocals(all(frame, initial)));
  // They have one round between them.
  for (const state of held) state[0] = held[0][0];
  const inRound = frames.map((frame, i): Frame => {
    all(frame, invariants);
    const known = new Map(frame.known);
    for (const [index, variable] of variables) known.set(variable, held[i][index]);
    return { ...frame, known };
  });

  /** A value at a time for all the groups, so that neighbouring instructions are independent. */
  const together = (roots: readonly Value[]): Lanes[][] => {
    const isNew = (value: Value): boolean => !inRound[0].known.has(value);
    for (const value of reachable(roots.filter(isNew), (each) => eagerArgs(each).filter(isNew))) {
      for (const frame of inRound) {
        // V8 does not merge equal loads, so what all the lanes share is computed once.
        if (value.varies === Varies.byLane) lanesOf(frame, value);
        else frame.known.set(value, lanesOf(inRound[0], value));
      }
    }
    return inRound.map((frame) => all(frame, roots));
  };
  kernel.f.loop((leave) => {
    const masks = together([proceed]).map(([[mask]]) => mask);
    kernel.f.if(i32.eqz(v128.anyTrue(masks.reduce((a, b) => v128.or(a, b)))), leave);
    // Copies, since one variable may take the value of another.
    const values = together(next).map((state) => kernel.toLocals(state));
    held.forEach((state, i) => kernel.update(state, values[i]));
  });
  frames.forEach((frame, i) => frame.known.set(loop, held[i].flat()));
}

/** The lanes of a `last`, from those of its loop. */
export function lastValue({ args: [loop], detail }: Value, all: Lanes): Lanes {
  const index = detail as number;
  const vectors = loop.args.map(({ type }) => laneBytes(type) / 4);
  const first = vectors.slice(0, index).reduce((a, b) => a + b, 0);
  return all.slice(first, first + vectors[index]);
}
