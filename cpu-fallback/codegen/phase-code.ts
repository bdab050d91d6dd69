// The program of a phase. It has many accesses near each other, so they share addresses, and records
// move as whole vectors that are shuffled in registers.
import type { Program, Store } from '../../src/ir/program.js';
import { literal, Varies, type Location, type Value } from '../../src/ir/value.js';
import { i32, type Term } from '../wasm/instructions.js';
import { withDisplacements } from './displacements.js';
import type { KernelCode } from './kernel-code.js';
import { LANES, loadRun, loadSplat, pickLanes, storeRun, transposed } from './lanes.js';
import type { Address, Lanes } from './lanes.js';
import { ProgramCode } from './program-code.js';

/** For each address, a key for each of the fields that were loaded along with another. */
const fieldKeys = new WeakMap<Value, Record<string, Value>>();

const inMemoryOrder = (width: number): number[] => (width < 0 ? LANES.toReversed() : LANES);

export class PhaseCode extends ProgramCode {
  constructor(kernel: KernelCode, program: Program) {
    super(kernel, withDisplacements(program));
  }

  /** An address that moves in a loop is found in scalar registers, as a part that V8 hoists and one that accesses share. */
  protected override scalar(value: Value): Term {
    if (!value.loops) return super.scalar(value);
    const innermost = 2 ** Math.floor(Math.log2(value.loops));
    const partsOf = (term: Value): [fixed: Term, moving: Term] => {
      const { op, args, loops } = term;
      if (!(loops & innermost)) return [super.scalar(term), 0];
      const isLinear =
        op === 'add' || op === 'sub' || (op === 'mul' && !(args[1].loops & innermost));
      if (!isLinear) return [0, super.scalar(term)];
      const [a, b] = args.map(partsOf);
      return [i32[op](a[0], b[0]), i32[op](a[1], b[op === 'mul' ? 0 : 1])];
    };
    return i32.add(...partsOf(value));
  }

  protected override addresses(location: Location): Address[] {
    const { kind, binding, record } = location;
    const field = (record?.field ?? 0) * this.kernel.buffers[binding].size;
    return super.addresses(location).map(([base, offset]) => {
      if (kind === 'indexed') return [base, field];
      return offset < 0 ? [i32.add(base, offset), 0] : [base, offset];
    });
  }

  protected override isVectorAccess(location: Location): boolean {
    return !location.record && super.isVectorAccess(location);
  }

  protected override load(location: Location): Lanes {
    const { kind, address, binding, record } = location;
    const { dtype, size, at } = this.kernel.buffers[binding];
    if (record && kind === 'indexed' && address.varies !== Varies.byLane)
      return loadSplat(dtype, at(this.scalar(address)), record.field * size);
    const width = this.widthOf(location);
    if (width === 1) return loadRun(dtype, ...this.addresses(location)[0]);
    if (Math.abs(width) === 2 || width % 4 === 0) return this.loadFields(location);
    if (width !== -1) return super.load(location);
    const [run] = this.kernel.toLocals([loadRun(dtype, ...this.addresses(location)[3])]);
    return pickLanes(run, run, inMemoryOrder(width));
  }

  protected override store(store: Store): void {
    const { location, value } = store;
    const { size } = this.kernel.buffers[location.binding];
    const width = this.widthOf(location);
    const other = Math.abs(width) === 2 && this.otherHalfOf(location);
    if (width !== 1 && !other) return super.store(store);
    const [base, offset] = this.addresses(location)[inMemoryOrder(width)[0]];
    const lanes = this.lanes(value);
    if (!other) return this.kernel.f.emit(storeRun(size, base, lanes, offset));
    if (location.record!.field % 2 > 0) return;
    const order = inMemoryOrder(width).flatMap((lane) => [lane, lane + 4]);
    for (const at of [4, 0]) {
      const pairs = pickLanes(lanes, this.lanes(other.value), order.slice(at, at + 4));
      this.kernel.f.emit(storeRun(size, base, pairs, offset + at * size));
    }
  }

  /** The distance between lanes, if all four are there and whole vectors can serve them. Otherwise NaN. */
  private widthOf({ kind, record, binding }: Location): number {
    if (kind === 'indexed' || !record || this.group.live) return NaN;
    return record.width === 1 || this.kernel.buffers[binding].size >= 4 ? record.width : NaN;
  }

  private otherHalfOf({ binding, address, record }: Location): Store | undefined {
    return this.program.stores.find(
      ({ location }) =>
        location.binding === binding &&
        location.address === address &&
        location.record?.width === record!.width &&
        location.record.field === (record!.field ^ 1),
    );
  }

  /** Loads the two or four fields that lie together, unless that is done. The heap has room for an over-read. */
  private loadFields(location: Location): Lanes {
    const { address, binding, record } = location;
    const { width, field } = record!;
    const keys = fieldKeys.get(address) ?? {};
    fieldKeys.set(address, keys);
    const keyOf = (at: number): Value => (keys[`${binding} ${width} ${at}`] ??= literal(at, 'i32'));
    if (!this.known.has(keyOf(field))) {
      const isPair = Math.abs(width) === 2;
      const first = field - (field % (isPair ? 2 : 4));
      const addresses = this.addresses({ ...location, record: { width, field: first } });
      const { dtype } = this.kernel.buffers[binding];
      const order = inMemoryOrder(width);
      const starts = isPair ? [order[0], order[2]] : LANES;
      const runs = this.kernel.toLocals(starts.map((lane) => loadRun(dtype, ...addresses[lane])));
      const halfOfPairs = (half: number): Lanes =>
        pickLanes(
          runs[0],
          runs[1],
          order.map((lane) => 2 * lane + half),
        );
      const fields = isPair ? [0, 1].map(halfOfPairs) : transposed(this.kernel.f, runs);
      fields.forEach((values, i) => this.known.set(keyOf(first + i), values));
    }
    return this.known.get(keyOf(field))!;
  }
}
