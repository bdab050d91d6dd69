import type { Step } from '../../src/plan/plan.js';
import { bytesPerElement, type DType } from '../../src/tensor/dtype.js';
import { range } from '../../src/tensor/shape.js';
import type { Features } from '../features.js';
import { HEADER } from '../memory-map.js';
import { FunctionBuilder, type Local } from '../wasm/function.js';
import { i32, minU, type Code, type Term } from '../wasm/instructions.js';
import type { Lanes } from './lanes.js';

export interface Buffer {
  readonly dtype: DType;
  readonly size: number;
  readonly base: Local;
  /** The address of an element. */
  at(index: Term): Code;
}

/** Four neighbouring columns, from col + ahead on. `live` is set where fewer may exist. */
export interface Group {
  readonly col: Term;
  readonly ahead: number;
  readonly live?: Term;
  /** Writes a jump to where this group starts again, in code that can take a program's slow paths. */
  readonly retry?: () => void;
  /** Set with `retry`: where the columns of its loop end. */
  readonly end?: Term;
}

/** A kernel's function, with the header read into locals. */
export class KernelCode {
  readonly f = new FunctionBuilder(3);
  readonly scratch = this.f.params[2];
  readonly sizes: Record<string, Local>;
  readonly buffers: Buffer[];
  /** The address of the first parameter word. */
  readonly parameters: number;

  constructor(
    step: Step,
    sizeNames: readonly string[],
    readonly features: Features,
  ) {
    let word = 0;
    const next = (): Local => this.f.int(i32.load(HEADER + 4 * word++));
    this.sizes = Object.fromEntries(sizeNames.map((name) => [name, next()]));
    this.buffers = step.bindings.map(({ slot }) => this.bufferAt(next(), slot.dtype));
    this.parameters = HEADER + 4 * word;
  }

  bufferAt(base: Local, dtype: DType): Buffer {
    const size = bytesPerElement(dtype);
    return { dtype, size, base, at: (index) => i32.add(base, i32.shl(index, Math.log2(size))) };
  }

  eachUnit(body: (unit: Local) => void): void {
    this.f.forRange(this.f.params[0], this.f.params[1], 1, body);
  }

  /** The start and the end of part `index`, when `length` is split into parts of `size`. */
  part(index: Term, size: Term, length: Term): [Local, Local] {
    const start = this.f.int(i32.mul(index, size));
    return [start, this.f.int(minU(i32.add(start, size), length))];
  }

  /**
   * Covers columns `start` to `end`: `unroll` groups at a time, then one, then a partial one.
   * A slow path exits the first loop, since inlining it there would make V8 spill registers.
   */
  eachGroup(start: Term, end: Term, body: (group: Group) => void, unroll = 1): void {
    const { f } = this;
    const col = f.int(start);
    const hasRoom = (groups: number): Code => i32.le(col, i32.sub(end, 4 * groups));
    f.repeat(() => {
      let retries = false;
      f.block((leave) =>
        f.while(hasRoom(unroll), () => {
          for (const i of range(unroll)) {
            const retry = (): void => {
              retries = true;
              f.advance(col, 4 * i);
              leave();
            };
            body({ col, ahead: 4 * i, retry, end });
          }
          f.advance(col, 4 * unroll);
        }),
      );
      // Where one group needs a slow path its neighbours often do, so a round's worth goes this way.
      if (retries || unroll > 1) {
        const stop = f.int(i32.add(col, 4 * unroll));
        f.while(i32.and(hasRoom(1), i32.ltU(col, stop)), () => {
          body({ col, ahead: 0 });
          f.advance(col, 4);
        });
      }
      return retries ? hasRoom(1) : 0;
    });
    f.if(i32.lt(col, end), () => body({ col, ahead: 0, live: f.int(i32.sub(end, col)) }));
  }

  /** Like `eachGroup`, but `body` takes the groups of one round together. */
  eachGroups(start: Term, end: Term, body: (groups: Group[]) => void, unroll: number): void {
    const groups: Group[] = [];
    const collect = (group: Group): void => {
      groups.push(group);
      if (!group.retry || groups.length === unroll) body(groups.splice(0));
    };
    this.eachGroup(start, end, collect, unroll);
  }

  /** Runs `body` for each lane of the group that exists. */
  eachLane({ live }: Group, body: (lane: number) => void): void {
    for (let lane = 0; lane < 4; lane++) {
      if (live === undefined || lane === 0) body(lane);
      else if (typeof live !== 'number') this.f.if(i32.gt(live, lane), () => body(lane));
      else if (lane < live) body(lane);
    }
  }

  /** Copies values into fresh locals, which `update` can change. */
  toLocals(values: readonly Lanes[]): Local[][] {
    return values.map((lanes) => lanes.map((half) => this.f.vector(half)));
  }

  update(held: readonly Local[][], values: readonly Lanes[]): void {
    held.forEach((lanes, i) => lanes.forEach((half, j) => this.f.set(half, values[i][j])));
  }
}
