// A complex state is two real ones, so the rest of this folder knows nothing of it.
import { complex, zerosFor } from '../expr/complex/parts.js';
import { isComplex, leavesOf, lift } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { notReal } from '../expr/promotion.js';
import { buildLoop, type LoopCall, type Named } from './build.js';

const complexIn = (named: Named): string[] =>
  [...named].flatMap(([name, node]) => (isComplex(node) ? name : []));

const partNames = (name: string): string[] => [`${name} (real part)`, `${name} (imaginary part)`];

/** Each of the `paired` gives way to its two parts. */
function split(named: Named, paired: readonly string[]): Named {
  return new Map(
    [...named].flatMap(([name, node]): [string, Node][] => {
      if (!paired.includes(name)) return [[name, node]];
      const [re, im = zerosFor(re)] = leavesOf(node);
      return partNames(name).map((part, i) => [part, i ? im : re]);
    }),
  );
}

/** The reverse, for the names of `model`. */
function join(model: Named, parts: Named): Named {
  const joined = (name: string): Node =>
    lift(
      partNames(name).map((part) => parts.get(part)!),
      ([re, im]) => complex(re, im),
    );
  return new Map([...model.keys()].map((name) => [name, parts.get(name) ?? joined(name)]));
}

const zipped = (names: Named, nodes: readonly Node[]): Named =>
  new Map([...names.keys()].map((name, i) => [name, nodes[i]]));

/** `buildLoop`, where a state may be complex from the start, or become so in the step. */
export function buildAnyLoop(call: LoopCall, paired = complexIn(call.initial)): Node[] {
  const { initial, condition, times, along } = call;
  const over = along?.over ?? new Map();
  if (times && isComplex(times)) throw notReal('loop', 'times must be integers');
  const parts = split(initial, paired);
  /** Thrown to start again, with these states complex too. */
  const promoted: string[] = [];
  try {
    const results = buildLoop({
      initial: parts,
      times,
      along: along && { ...along, over: split(over, complexIn(over)) },
      step(state, slices, round) {
        const next = zipped(initial, call.step(join(initial, state), join(over, slices), round));
        promoted.push(...complexIn(next).filter((name) => !paired.includes(name)));
        if (promoted.length > 0) throw promoted;
        return [...split(next, paired).values()];
      },
      condition:
        condition &&
        ((state, round) => {
          const test = condition(join(initial, state), round);
          if (isComplex(test)) throw notReal('loop', 'while must give a real condition');
          return test;
        }),
    });
    return [...join(initial, zipped(parts, results)).values()];
  } catch (error) {
    if (error !== promoted) throw error;
    return buildAnyLoop(call, [...paired, ...promoted]);
  }
}
