// Writes a program into a kernel's loops. Each value is hoisted as far as possible: computed once
// per task, once per row, or for each group of four columns.
import { eagerArgs, fastPathArgs } from '../../src/ir/loop.js';
import { reachable, rootsOf, simplify, type Program, type Store } from '../../src/ir/program.js';
import { isWalk, locationOf, Varies, type Location, type Value } from '../../src/ir/value.js';
import { range } from '../../src/tensor/shape.js';
import * as Control from '../control.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, v128, type Code, type Term } from '../wasm/instructions.js';
import { arithmetic } from './arithmetic.js';
import { inline } from './inline.js';
import type { Group, KernelCode } from './kernel-code.js';
import {
  blend,
  LANES,
  liveMask,
  loadEach,
  loadField,
  loadRun,
  loadSplat,
  splatConstant,
  storeLane,
  storeRecords,
  storeRun,
  wordsOf,
  type Address,
  type Lanes,
} from './lanes.js';
import { lastValue, writeLoop, type Frame } from './loop-code.js';
import { Walks } from './walks.js';

/** For programs that have no columns of their own. */
export const ONE_LANE: Group = { col: 0, ahead: 0, live: 1 };

export class ProgramCode {
  /** How many instructions each group of columns takes, roughly. */
  readonly weight: number;
  protected readonly program: Program;
  private readonly fastPath: Value[];
  /** What a group computes outside its loops and slow paths, arguments first. */
  private readonly inOrder: Value[];
  readonly locations: Location[];
  private readonly fixed: Map<Value, Lanes>;

  private laneNumbers: Code;
  protected known = new Map<Value, Lanes>();
  /** For each start address and buffer, where column 0 of the current row is. */
  private origins = new Map<Value, Local[]>();
  /** Where the runs of groups that go together begin. V8 pairs accesses only if they share that. */
  private starts?: Map<Code, Local>;
  /** The column of each `walk` that it loads through. */
  private readonly walked: Value[];
  private walks?: Walks;
  /** Whether the groups being written are within the stretch of `walks`. */
  private isCovered = false;
  private row: Term = 0;
  protected group = ONE_LANE;
  private inputs: readonly Lanes[] = [];

  constructor(
    protected readonly kernel: KernelCode,
    program: Program,
  ) {
    this.program = simplify(program, inline);
    const roots = rootsOf(this.program);
    this.fastPath = reachable(roots, fastPathArgs);
    this.inOrder = reachable(roots, eagerArgs);
    const loads = reachable(roots).filter(({ op }) => op === 'load');
    this.locations = [
      ...loads.map(locationOf),
      ...this.program.stores.map(({ location }) => location),
    ];
    this.walked = this.locations.flatMap(({ address }) => (isWalk(address) ? address.args[1] : []));
    const inHotLoop = reachable(roots, (value) => (isWalk(value) ? [] : fastPathArgs(value)));
    this.weight = inHotLoop.filter(
      (value) => value.varies === Varies.byLane && !isWalk(value),
    ).length;

    this.laneNumbers = kernel.f.vector(i32x4.of(...LANES));
    this.hoist(Varies.never);
    this.fixed = this.known;
  }

  enterRow(row: Term): this {
    const { f, buffers } = this.kernel;
    this.row = row;
    this.known = new Map(this.fixed);
    this.hoist(Varies.byRow);
    if (this.walked.length > 0) this.walks = new Walks(f, this.walked);
    this.origins = new Map();
    for (const { kind, address: whole, binding } of this.locations) {
      const address = isWalk(whole) ? whole.args[0] : whole;
      if ((kind === 'indexed' && address === whole) || address.loops) continue;
      if (!this.origins.has(address)) this.origins.set(address, []);
      this.origins.get(address)![binding] ??= f.int(buffers[binding].at(this.scalar(address)));
    }
    return this;
  }

  /**
   * Where this row's run starts, if the program only loads its result or stores its input, as
   * contiguous 32- or 64-bit elements.
   */
  contiguousRun(): Local | undefined {
    const { results, stores } = this.program;
    const isPlain =
      stores.length === 1 ? stores[0].value.op === 'input' : results[0]?.op === 'load';
    if (!isPlain) return undefined;
    const { kind, address, binding } = stores[0]?.location ?? locationOf(results[0]);
    const isContiguous = kind === 'unit' && this.kernel.buffers[binding].size >= 4;
    return isContiguous ? this.origins.get(address)![binding] : undefined;
  }

  /** Computes the results for one group, and does its stores. */
  at(group: Group, inputs: readonly Lanes[] = []): Lanes[] {
    [this.group, this.inputs] = [group, inputs];
    this.coverWalks([group]);
    return this.scoped(() => {
      for (const value of this.inOrder) this.lanes(value);
      this.program.stores.forEach((store) => this.store(store));
      return this.program.results.map((result) => this.lanes(result));
    });
  }

  /**
   * Like `at` for each group, but a value at a time for all of them. Their loops run as one, which
   * hides latency, and so do their tests for a slow path. V8 merges only vectors in this order.
   */
  together(groups: readonly Group[]): Lanes[][] {
    const outer = this.known;
    // Nothing is stored until the end, so for a slow path all start again.
    const [{ retry }] = groups;
    const frames = groups.map((group) => ({ group: { ...group, retry }, known: new Map(outer) }));
    const inEach = <T>(work: () => T, order = frames): T[] =>
      order.map((frame) => {
        [this.group, this.known] = [frame.group, frame.known];
        return work();
      });
    this.inputs = [];
    this.coverWalks(groups);
    this.starts = new Map();
    for (const origins of this.origins.values()) {
      origins.forEach((origin, binding) => {
        const offset = i32.mul(groups[0].col, this.kernel.buffers[binding].size);
        this.starts!.set(origin, this.kernel.f.int(i32.add(origin, offset)));
      });
    }
    for (const value of this.inOrder) {
      if (frames[0].known.has(value)) continue;
      const { op, args } = value;
      const all = (of: Value): Code[] => inEach(() => this.lanes(of)[0]);
      if (op === 'loop') this.runLoop(value, frames);
      else if (op === 'shortcut') this.takeShortcut(value, frames);
      else if (retry && (op === 'unlikely' || op === 'check')) {
        const fails =
          op === 'check'
            ? v128.not(all(args[1]).reduce((a, b) => v128.and(a, b)))
            : all(args[0]).reduce((a, b) => v128.or(a, b));
        this.kernel.f.if(v128.anyTrue(fails), retry);
        inEach(() => this.known.set(value, this.lanes(args[op === 'check' ? 0 : 2])));
      } else inEach(() => this.lanes(value));
    }
    for (const store of this.program.stores) inEach(() => this.store(store), frames.toReversed());
    const results = inEach(() => this.program.results.map((result) => this.lanes(result)));
    [this.known, this.starts] = [outer, undefined];
    return results;
  }

  private coverWalks(groups: readonly Group[]): void {
    const { laneNumbers, walks } = this;
    this.isCovered = !!walks && !!groups[0].retry && this.inputs.length === 0;
    if (!this.isCovered) return;
    this.group = groups[0];
    walks!.cover(groups, (column, distances) => {
      this.laneNumbers = distances;
      return this.scoped(() => this.lanes(column))[0];
    });
    this.laneNumbers = laneNumbers;
  }

  private hoist(level: number): void {
    this.group = ONE_LANE;
    for (const value of this.fastPath) if (value.varies <= level && !value.loops) this.lanes(value);
  }

  private lanesIn(frame: Frame, value: Value): Lanes {
    const { group, known } = this;
    this.group = frame.group;
    this.known = frame.known;
    const lanes = this.lanes(value);
    this.group = group;
    this.known = known;
    return lanes;
  }

  private runLoop(loop: Value, frames: readonly Frame[]): void {
    writeLoop(this.kernel, loop, frames, (frame, value) => this.lanesIn(frame, value));
  }

  private takeShortcut(value: Value, frames: readonly Frame[]): void {
    const { kernel } = this;
    const [fails, exact, quick] = value.args;
    const results = kernel.toLocals(frames.map((frame) => this.lanesIn(frame, quick)));
    const masks = frames.map((frame) => this.lanesIn(frame, fails)[0]);
    kernel.f.if(v128.anyTrue(masks.reduce((a, b) => v128.or(a, b))), () =>
      kernel.update(
        results,
        frames.map(({ group, known }) => this.lanesIn({ group, known: new Map(known) }, exact)),
      ),
    );
    frames.forEach(({ known }, i) => known.set(value, results[i]));
  }

  /** What `body` computes is forgotten after it, since other paths have not computed it. */
  private scoped<T>(body: () => T): T {
    const outer = this.known;
    this.known = new Map(outer);
    const result = body();
    this.known = outer;
    return result;
  }

  /** Arguments come first, so that `compute` finds them known and a long chain does not recurse. */
  protected lanes(root: Value): Lanes {
    const known = this.known.get(root);
    if (known) return known;
    const missing = (value: Value): Value[] => eagerArgs(value).filter((x) => !this.known.has(x));
    for (const value of missing(root).length > 0 ? reachable([root], missing) : [root]) {
      if (this.known.has(value)) continue;
      if (value.op === 'loop') this.runLoop(value, [{ group: this.group, known: this.known }]);
      else if (value.op === 'shortcut')
        this.takeShortcut(value, [{ group: this.group, known: this.known }]);
      else this.known.set(value, this.kernel.toLocals([this.compute(value)])[0]);
    }
    return this.known.get(root)!;
  }

  protected scalar(value: Value): Term {
    return value.op === 'const' ? (value.detail as number) : i32x4.lane(this.lanes(value)[0], 0);
  }

  private compute(value: Value): Lanes {
    const { kernel, group } = this;
    const detail = value.detail as number;
    switch (value.op) {
      case 'const':
        return splatConstant(detail, value.type);
      case 'param':
        return loadSplat(
          value.type === 'f64' ? 'float64' : 'int32',
          kernel.parameters + 4 * detail,
        );
      case 'input':
        return this.inputs[detail];
      case 'carried':
        // A loop in the program makes its own known, so this is OUTER_ROUND.
        return this.inputs.at(-1)!;
      case 'last':
        return lastValue(value, this.lanes(value.args[0]));
      case 'row':
        return [i32x4.splat(this.row)];
      case 'col': {
        // Lanes past the end repeat the last one, so they never address anything new.
        const { laneNumbers } = this;
        const lanes = group.live
          ? i32x4.min(laneNumbers, i32x4.splat(i32.sub(group.live, 1)))
          : laneNumbers;
        return [i32x4.add(i32x4.splat(i32.add(group.col, group.ahead)), lanes)];
      }
      case 'load':
        return this.load(locationOf(value));
      case 'unlikely':
        return this.branch(value);
      case 'check':
        return this.check(value);
      default:
        return arithmetic(
          kernel.f,
          value,
          value.args.map((arg) => this.lanes(arg)),
          kernel.features.fusedMultiplyAdd,
        );
    }
  }

  protected addresses({ kind, address, stride, record, binding }: Location): Address[] {
    const { f, buffers } = this.kernel;
    const { col, ahead, live } = this.group;
    const { size } = buffers[binding];
    if (kind === 'indexed')
      return wordsOf(this.lanes(address)[0]).map((index) => [buffers[binding].at(index), 0]);
    const step = stride ? f.int(i32.mul(this.scalar(stride), size)) : size * (record?.width ?? 1);
    const origin =
      this.origins.get(address)?.[binding] ?? buffers[binding].at(this.scalar(address));
    const first =
      (kind === 'unit' && this.starts?.get(origin)) || f.int(i32.add(origin, i32.mul(col, step)));
    const field = size * (record?.field ?? 0);
    return LANES.map((lane) => {
      if (!live && typeof step === 'number') return [first, (ahead + lane) * step + field];
      return [
        i32.add(first, i32.mul(live ? minU(lane, i32.sub(live, 1)) : ahead + lane, step)),
        field,
      ];
    });
  }

  /** Whether the whole group is contiguous in memory, or at least within one vector. */
  protected isVectorAccess({ kind, record, binding }: Location): boolean {
    const span = 4 * (record?.width ?? Infinity) * this.kernel.buffers[binding].size;
    return !this.group.live && (kind === 'unit' || span <= 16);
  }

  protected load(location: Location): Lanes {
    const { kind, address, binding, record } = location;
    const { dtype, size, at } = this.kernel.buffers[binding];
    const [start, column] = address.args;
    if (this.isCovered && isWalk(address)) {
      const origin = this.origins.get(start)?.[binding] ?? at(this.scalar(start));
      const { col, ahead } = this.group;
      const shifted = i32.add(col, this.walks!.shifts.get(column)!);
      return loadRun(dtype, i32.add(origin, i32.mul(shifted, size)), size * ahead);
    }
    if (kind === 'indexed' && address.varies !== Varies.byLane)
      return loadSplat(dtype, at(this.scalar(address)));
    const addresses = this.addresses(location);
    if (!this.isVectorAccess(location)) return loadEach(dtype, addresses);
    return record ? loadField(dtype, addresses[0], record.width) : loadRun(dtype, ...addresses[0]);
  }

  /** The stores that fill the records of `location`, in order, if they can be made as one. */
  private wholeRecords(location: Location): Store[] | undefined {
    if (!location.record || !this.isVectorAccess(location)) return undefined;
    const fields = range(location.record.width).map((field) =>
      this.program.stores.find(
        ({ location: other }) =>
          other.binding === location.binding &&
          other.address === location.address &&
          other.record?.width === location.record!.width &&
          other.record.field === field,
      ),
    );
    return fields.every((store) => store !== undefined) ? fields : undefined;
  }

  protected store({ location, value, when }: Store): void {
    const { kernel, group } = this;
    const { size } = kernel.buffers[location.binding];
    const lanes = this.lanes(value);
    const addresses = this.addresses(location);
    const fields = this.wholeRecords(location)?.map((store) => this.lanes(store.value)[0]);
    if (fields) {
      if (location.record!.field === 0) storeRecords(kernel.f, size, addresses[0], fields);
    } else if (!location.record && this.isVectorAccess(location)) {
      kernel.f.emit(storeRun(size, addresses[0][0], lanes, addresses[0][1]));
    } else {
      kernel.eachLane(group, (lane) => {
        const [base, offset] = addresses[lane];
        const write = (): void => kernel.f.emit(storeLane(size, base, lanes, lane, offset));
        if (when) kernel.f.if(i32x4.lane(this.lanes(when)[0], lane), write);
        else write();
      });
    }
  }

  private branch({ args: [condition, slow, fastPath] }: Value): Lanes {
    const { kernel } = this;
    const [mask] = this.lanes(condition);
    // A program with inputs follows other work on its group, which must not be done twice.
    if (this.group.retry && this.inputs.length === 0) {
      kernel.f.if(v128.anyTrue(mask), this.group.retry);
      return this.lanes(fastPath);
    }
    const result = kernel.toLocals([this.lanes(fastPath)]);
    kernel.f.if(v128.anyTrue(mask), () =>
      this.scoped(() => kernel.update(result, [blend(mask, this.lanes(slow), result[0])])),
    );
    return result[0];
  }

  private check({ args, detail: kind }: Value): Lanes {
    const { f } = this.kernel;
    const [value, [ok], [badValue], [bound]] = args.map((arg) => this.lanes(arg));
    const bad = f.vector(v128.andNot(liveMask(this.group.live ?? 4), ok));
    const status = 4 * Control.status;
    f.if(v128.anyTrue(bad), () =>
      f.if(i32.eqz(i32.atomicExchange(status, 1)), () => {
        const firstBad = i32x4.splat(
          i32.add(i32.mul(i32.ctz(i32x4.bitmask(bad)), 0x04040404), 0x03020100),
        );
        const ofLane = (vector: Code): Code => i32x4.lane(v128.swizzle(vector, firstBad), 0);
        [kind as number, ofLane(badValue), ofLane(bound)].forEach((word, i) =>
          f.emit(i32.store(status, word, 4 + 4 * i)),
        );
      }),
    );
    return value;
  }
}
