import type { NodeOf } from '../expr/node.js';
import { programKey, reachable, rootsOf, type Program } from '../ir/program.js';
import { locationOf, Value, Varies, type ScalarType } from '../ir/value.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { matmulWork } from './matmul-step.js';
import {
  encodeWord,
  UNALLOCATED,
  wholeOf,
  type Algorithm,
  type Binding,
  type Patch,
  type Slot,
  type Step,
} from './plan.js';

/** About what a transcendental function costs, in additions. */
const CALL_COST = 40;

const isProgram = (field: unknown): field is Program =>
  typeof field === 'object' && field !== null && 'stores' in field;

export function programsOf(algorithm: Algorithm): Program[] {
  return Object.values(algorithm).flat().filter(isProgram);
}

export function costOf(...programs: Program[]): number {
  // A loop's rounds are counted by whoever emits it.
  const values = reachable(programs.flatMap(rootsOf), ({ op, args }) =>
    op === 'loop' ? [] : args,
  );
  return values.reduce(
    (sum, { op, varies }) => sum + (varies < Varies.byLane ? 0 : op === 'call' ? CALL_COST : 1),
    1,
  );
}

function workOf(algorithm: Algorithm): [elements: number, work: number] {
  if (algorithm.kind === 'matmul') return matmulWork(algorithm, costOf);
  if (algorithm.kind === 'extension') return [algorithm.elements, algorithm.work];
  const elements =
    algorithm.kind === 'map'
      ? algorithm.rows * algorithm.cols
      : algorithm.outer * algorithm.length * algorithm.inner;
  const overhead = {
    map: 0,
    mark: 1,
    reduce: 2,
    'min-index': 2,
    scan: 5,
    'chained-scan': 5,
    pack: 5,
    select: 6,
    tally: 10,
    distribute: 20,
    accumulate: 2,
  };
  return [elements, elements * (overhead[algorithm.kind] + costOf(...programsOf(algorithm)))];
}

/** Collects the buffers and the run-time parameters of one step. */
export class StepBuilder {
  /** How many loops are being lowered, one inside another. */
  openLoops = 0;
  leading: Step['leading'] = [];
  private readonly bindings: Binding[] = [];
  private readonly words: number[] = [];
  private readonly patches: Patch[] = [];
  private readonly patched = new Map<string, Value>();

  /** `alignsVectors`: the back end has faster access for four lanes that are one aligned vector. */
  constructor(readonly alignsVectors: boolean) {}

  bind(source: Slot, written = false): number {
    const slot = wholeOf(source);
    let index = this.bindings.findIndex((binding) => binding.slot === slot);
    if (index < 0) index = this.bindings.push({ slot, written }) - 1;
    this.bindings[index].written ||= written;
    return index;
  }

  bindOutput({ source }: NodeOf<'input'>): number {
    return this.bind(source as Slot, true);
  }

  /** Scratch words that only this step uses. */
  bindWorkspace(length: number): number {
    return this.bind({ dtype: 'uint32', length, buffer: UNALLOCATED }, true);
  }

  /** A number that the plan fixes but the compiled code does not. */
  word(value: number, type: ScalarType = 'i32'): Value {
    const encoded = new Int32Array(type === 'f64' ? 2 : 1);
    encodeWord(encoded, 0, value, type);
    return new Value('param', type, [], this.words.push(...encoded) - encoded.length);
  }

  /** One of the run's constants, with `plus` added if it is an offset. */
  constant(index: number, type: ScalarType, plus?: number): Value {
    const key = `${index} ${plus}`;
    if (!this.patched.has(key)) {
      this.patches.push({ word: this.words.length, constant: index, type, plus });
      this.patched.set(key, this.word(0, type));
    }
    return this.patched.get(key)!;
  }

  /** `variant` lists whatever, outside the programs, changes the generated code. */
  finish(name: string, algorithm: Algorithm, variant: readonly unknown[] = []): Step {
    const { bindings, patches } = this;
    const programs = programsOf(algorithm);
    const values = reachable(programs.flatMap(rootsOf));
    const [elements, work] = workOf(algorithm);
    const buffers = bindings.map(({ slot, written }) => `${slot.dtype}${written ? '!' : ''}`);
    return {
      ...algorithm,
      name,
      key: [algorithm.kind, variant, buffers, this.words.length, ...programs.map(programKey)].join(
        '|',
      ),
      bindings,
      patches,
      leading: this.leading,
      launch: undefined,
      words: Int32Array.from(this.words),
      checks: values.some((value) => value.checks),
      inPlace: values.some(
        (value) => value.op === 'load' && bindings[locationOf(value).binding]?.written,
      ),
      work,
      bytes: bindings.reduce(
        (sum, { slot }) => sum + Math.min(slot.length, 16 * elements) * bytesPerElement(slot.dtype),
        0,
      ),
    };
  }
}
