// Writes a phase in which the two halves of a pair are one access. As two, each would ask for every
// sector of a complex array, and use half of it.
import { locationsOf, simplify, type Program, type Store } from '../../ir/program.js';
import { literal, type Location, type Value } from '../../ir/value.js';
import { FunctionWriter, type Library } from './expression.js';

const isHalf = ({ kind, record }: Location): boolean => kind === 'indexed' && !!record;

const areHalves = (a: Location, b: Location): boolean =>
  isHalf(a) &&
  isHalf(b) &&
  a.binding === b.binding &&
  a.address === b.address &&
  a.record!.field !== b.record!.field;

/** Declares as pairs each buffer that has one, unless it has a lone store: that may not write part of a vector. */
export function declarePairs(library: Library, programs: readonly Program[]): void {
  const uses = programs.map((program) => locationsOf([simplify(program)]));
  library.buffers.forEach((buffer, binding) => {
    const paired = (all: Location[]): boolean[] =>
      all.filter((a) => a.binding === binding).map((a) => all.some((b) => areHalves(a, b)));
    const stores = uses.flatMap((use) => paired(use.stores));
    const loads = uses.flatMap((use) => paired(use.loads));
    buffer.pairs = stores.every(Boolean) && [...stores, ...loads].some(Boolean);
  });
}

export class PairWriter extends FunctionWriter {
  /** For each address and binding, the key of the pair's name. */
  private readonly keys = new Map<Value, Value[]>();
  private readonly firstHalves: Store[] = [];

  protected override load(location: Location): string {
    const { binding, address, record } = location;
    const buffer = this.library.buffers[binding];
    if (!isHalf(location)) return super.load(location);
    if (!buffer.pairs) return super.load({ ...location, address: address.add(record!.field) });
    if (!this.keys.has(address)) this.keys.set(address, []);
    const key = (this.keys.get(address)![binding] ??= literal(binding, 'i32'));
    if (!this.names.has(key))
      this.names.set(key, this.define('let', `loadPair${buffer.name}(u32(${this.name(address)}))`));
    return `${this.names.get(key)}[${record!.field}]`;
  }

  protected override store(store: Store): void {
    const { location } = store;
    const { binding, address, record } = location;
    const buffer = this.library.buffers[binding];
    if (!isHalf(location)) return super.store(store);
    if (!buffer.pairs)
      return super.store({
        ...store,
        location: { ...location, address: address.add(record!.field) },
      });
    const other = this.firstHalves.find((each) => areHalves(each.location, location));
    if (!other) return void this.firstHalves.push(store);
    const [first, second] = record!.field ? [other, store] : [store, other];
    const pair = `vec2(${this.name(first.value)}, ${this.name(second.value)})`;
    const write = `storePair${buffer.name}(u32(${this.name(address)}), ${pair});`;
    this.lines.push(store.when ? `if (${this.name(store.when)}) { ${write} }` : write);
  }
}
