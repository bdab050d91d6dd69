// A program is a graph of IR values with its results and stores. These are the passes over it.
import { postOrder } from '../walk.js';
import { load, locationOf, signatureOf, Value, type Location } from './value.js';

export interface Store {
  readonly location: Location;
  readonly value: Value;
  /** Only for `indexed` locations. */
  readonly when?: Value;
}

/** All of a program's loads happen before any of its stores. */
export interface Program {
  readonly results: readonly Value[];
  readonly stores: readonly Store[];
}

export const programOf = (results: readonly Value[]): Program => ({ results, stores: [] });

export function rootsOf({ results, stores }: Program): Value[] {
  const needed = stores.flatMap(({ location, value, when }) => [
    location.address,
    location.stride,
    value,
    when,
  ]);
  return [...results, ...needed.filter((value) => value !== undefined)];
}

/** Each value once, arguments first. */
export function reachable(
  roots: readonly Value[],
  follow: (value: Value) => readonly Value[] = (value) => value.args,
): Value[] {
  return postOrder(roots, follow);
}

/** Where the programs read and write. */
export function locationsOf(programs: readonly Program[]): Record<'loads' | 'stores', Location[]> {
  const values = reachable(programs.flatMap(rootsOf));
  return {
    loads: values.filter(({ op }) => op === 'load').map(locationOf),
    stores: programs.flatMap(({ stores }) => stores.map(({ location }) => location)),
  };
}

/** Equal for programs that compile to the same code. */
export function programKey(program: Program): string {
  const roots = rootsOf(program);
  const ids = new Map(reachable(roots).map((value, id) => [value, id]));
  const name = (values: readonly Value[]): string => values.map((value) => ids.get(value)).join();
  const body = [...ids.keys()].map((value) => `${signatureOf(value)}(${name(value.args)})`);
  const targets = program.stores.map(
    ({ location, value, when }) => signatureOf(load(location, value.type)) + (when ? '?' : ''),
  );
  return `${body.join(' ')} -> ${name(roots)} ${targets.join(' ')}`;
}

/**
 * Common subexpression elimination. `expand` may first replace a value, whose arguments are already
 * merged.
 */
export function simplify(program: Program, expand: (value: Value) => Value = (v) => v): Program {
  const done = new Map<Value, Value>();
  const byKey = new Map<string, Value>();
  const ids = new Map<Value, number>();
  const merge = (value: Value): void => {
    const args = value.args.map((arg) => done.get(arg)!);
    const key = `${signatureOf(value)}(${args.map((arg) => ids.get(arg)).join()})`;
    let result = byKey.get(key);
    if (!result) {
      const rebuilt = new Value(value.op, value.type, args, value.detail);
      const expanded = expand(rebuilt);
      result = expanded === rebuilt ? rebuilt : visit(expanded);
      if (!ids.has(result)) ids.set(result, ids.size);
      byKey.set(key, result);
      done.set(result, result);
    }
    done.set(value, result);
  };
  // It recurses only as deep as expansions nest.
  const visit = (root: Value): Value => {
    for (const value of reachable([root], (v) => (done.has(v) ? [] : v.args)))
      if (!done.has(value)) merge(value);
    return done.get(root)!;
  };
  return {
    results: program.results.map(visit),
    stores: program.stores.map(({ location, value, when }) => ({
      location: {
        ...location,
        address: visit(location.address),
        stride: location.stride && visit(location.stride),
      },
      value: visit(value),
      when: when && visit(when),
    })),
  };
}
