import { reachable, rootsOf, type Program } from './program.js';
import { load, locationOf, type Carried, type Routine, type Value } from './value.js';

/** A program as text, one value to a line. */
export function listing(program: Program): string {
  const values = reachable(rootsOf(program));
  const names = new Map(
    values.map((value, i) => [value, value.op === 'const' ? `${value.detail}` : `v${i}`]),
  );
  const list = (some: readonly Value[]): string => some.map((value) => names.get(value)).join(', ');
  const describe = (value: Value): string => {
    const { op, args, detail } = value;
    if (op === 'load')
      return `buffer${locationOf(value).binding}.${locationOf(value).kind}(${list(args)})`;
    if (op === 'carried') return (detail as Carried).name;
    if (op === 'last') return `${list(args)}.${detail}`;
    if (args.length === 0) return `${op}${detail ?? ''}`;
    return `${op === 'call' ? (detail as Routine).name : op}(${list(args)})`;
  };
  return [
    ...values
      .filter(({ op }) => op !== 'const')
      .map((v) => `${names.get(v)}: ${v.type}x4 = ${describe(v)}`),
    ...program.stores.map(
      ({ location, value }) => `${describe(load(location, value.type))} = ${list([value])}`,
    ),
    ...(program.results.length > 0 ? [`return ${list(program.results)}`] : []),
  ].join('\n');
}
