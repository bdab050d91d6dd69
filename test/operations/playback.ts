// Runs the steps of a random program on other values: expressions, or those of a later round.
import { asFormula, asMethod, Spelt } from '../oracle/calls.js';
import { mapArrays } from '../oracle/compare.js';
import { mapRecord } from '../oracle/loops.js';
import type { Plain } from '../oracle/plain.js';
import type { Step } from './programs.js';

type Named = Record<string, Plain>;

/** Its variables are the arrays that its steps were drawn on: `state`, `slices` and `round`. */
export interface Loop {
  name: 'loop' | 'accumulate';
  initial: Record<string, Plain | number>;
  options: { times?: Plain | number; over?: Named; axis?: number; reverse?: boolean };
  state: Named;
  slices: Named;
  round: Plain;
  body: Step[];
  next: Named;
  condition?: { body: Step[]; holds: Plain };
  results?: Named;
}

/** What steps are played on. `known` gives its own value for an array of the program. */
export interface Evaluator {
  call(step: Step, known): unknown;
  loop(initial, step, options): Record<string, unknown>;
  accumulate(initial, step, options): Record<string, unknown>;
}

export const productOn = (cx, asText): Evaluator => ({
  call({ name, args }, known) {
    if (!asText) return asMethod(cx, name, mapArrays(args, known));
    const operands = [];
    const spelt = mapArrays(args, (x) => new Spelt(`v${operands.push(known(x)) - 1}`));
    const bindings = Object.fromEntries(operands.map((operand, i) => [`v${i}`, operand]));
    return cx.formula(asFormula(name, spelt), bindings);
  },
  loop: (...args) => cx.loop(...args),
  accumulate: (...args) => cx.accumulate(...args),
});

/** An array that is not in `values` stands for itself. */
const lookUp = (values) => (x) => values.get(x) ?? x;

const pairs = (drawn: Named, given) =>
  Object.entries(drawn).map(([name, value]) => [value, given[name]] as const);

export function playLoop(loop: Loop, values, evaluator: Evaluator) {
  const inRound = (steps, state, slices, round) => {
    const variables = [...pairs(loop.state, state), ...pairs(loop.slices, slices)];
    return lookUp(play(steps, new Map([...values, ...variables, [loop.round, round]]), evaluator));
  };
  const step = (state, slices, round) =>
    mapRecord(loop.next, inRound(loop.body, state, slices, round));
  const [initial, options] = mapArrays([loop.initial, loop.options], lookUp(values));
  if (loop.name === 'accumulate') return evaluator.accumulate(initial, step, options);
  const { body, holds } = loop.condition ?? {};
  if (holds) options.while = (state, round) => inRound(body, state, {}, round)(holds);
  return evaluator.loop(initial, (state, round) => step(state, {}, round), options);
}

/** Adds the value of each step to `values`, which has the inputs. */
export function play(steps: Step[], values: Map<Plain, unknown>, evaluator: Evaluator) {
  for (const step of steps) {
    const { value, loop } = step;
    if (values.has(value)) continue;
    if (!loop) values.set(value, evaluator.call(step, lookUp(values)));
    else
      for (const pair of pairs(loop.results, playLoop(loop, values, evaluator)))
        values.set(...pair);
  }
  return values;
}

/** The program as lines of text, for the message of a failure. */
export function listing(program: Step[]) {
  const order = program.map(({ value }) => value);
  const nameOf = (x) => new Spelt(`v${order.includes(x) ? order.indexOf(x) : order.push(x) - 1}`);
  const spelt = (name, ...args) => asFormula(name, mapArrays(args, nameOf));
  const typed = (x) => `${nameOf(x).text}: ${x.dtype}[${x.shape}]`;
  const linesOfLoop = ({ name, initial, options, state, slices, round, ...rest }: Loop) => [
    `${spelt(name, initial, options)} on ${spelt('', state, slices, { i: round })}`,
    ...[
      ...linesOf(rest.condition?.body ?? []),
      ...(rest.condition ? [spelt('while', rest.condition.holds)] : []),
      ...linesOf(rest.body),
      spelt('return', rest.next),
    ].map((line) => `  ${line}`),
    `gives ${Object.values(rest.results).map(typed).join(', ')}`,
  ];
  const linesOf = (steps: Step[]) =>
    steps.flatMap(({ value, name, args, loop }, i) => {
      if (loop) return steps[i - 1]?.loop === loop ? [] : linesOfLoop(loop);
      return `${typed(value)} = ${name ? spelt(name, ...args) : `input(${value.data.slice(0, 12)})`}`;
    });
  return linesOf(program);
}
