// Finds the accesses of a program that lie at fixed distances from each other. They then share one
// address in a register, and each has its distance in its instruction.
import { locationsOf, simplify, type Program } from '../../src/ir/program.js';
import { isWalk, literal, load, locationOf } from '../../src/ir/value.js';
import type { Location, Value } from '../../src/ir/value.js';

/** Far from where an offset in bytes would overflow. */
const FARTHEST = 2 ** 24;

/** An address as what varies, if anything does, plus a number. */
function termsOf(address: Value): [Value | undefined, number] {
  const { op, args, detail } = address;
  if (op === 'const') return [undefined, detail as number];
  if (op === 'add' && !isWalk(address)) {
    const [[a, first], [b, second]] = args.map(termsOf);
    return [a && b ? a.add(b) : (a ?? b), first + second];
  }
  if (op !== 'mul' || args[1].op !== 'const') return [address, 0];
  const [varying, number] = termsOf(args[0]);
  return [varying?.mul(args[1]), number * (args[1].detail as number)];
}

function withLocations(program: Program, change: (location: Location) => Location): Program {
  const changed = new Set<unknown>();
  const stores = program.stores.map((store) => ({ ...store, location: change(store.location) }));
  return simplify({ ...program, stores }, (value) => {
    if (value.op !== 'load' || changed.has(value.detail)) return value;
    const result = load(change(locationOf(value)), value.type);
    changed.add(result.detail);
    return result;
  });
}

/** A run is records of one field, and a record's field may lie past its width. */
function asRecord(location: Location): Location {
  const { address, stride, record = { width: 1, field: 0 } } = location;
  if (stride || isWalk(address)) return location;
  const [varying = literal(0, 'i32'), number] = termsOf(address);
  const fits = Math.abs(number) < FARTHEST;
  return {
    ...location,
    address: fits ? varying : address,
    record: { width: record.width, field: record.field + (fits ? number : 0) },
  };
}

/** Each access has its distance as its record's `field`, from the lowest of those that share its address. */
export function withDisplacements(program: Program): Program {
  const split = withLocations(program, asRecord);
  const { loads, stores } = locationsOf([split]);
  const all = [...loads, ...stores];
  // Wasm adds an offset without wrapping, so the shared address must itself be one that is in range.
  const lowest = new Map(
    all.map(({ address, binding, record }) => {
      const sharing = all.filter((other) => other.address === address && other.binding === binding);
      return [record, Math.min(...sharing.map((other) => other.record?.field ?? 0))];
    }),
  );
  return withLocations(split, (location) => {
    const { address, record } = location;
    const start = record && lowest.get(record);
    if (!start) return location;
    const field = record.field - start;
    return { ...location, address: address.add(start), record: { ...record, field } };
  });
}
