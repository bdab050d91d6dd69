// What the tests of loops share.
import { range } from '../oracle/plain.js';

export const ints = (cx, values, shape?) => cx.tensor(Int32Array.from(values), shape);
export const listOf = async (expr) => [...(await expr.read())];
export const listsOf = async (cx, exprs) => (await cx.read(exprs)).map((array) => [...array]);
export const kernelsOf = (expr) => expr.explain().kernels.map(({ name }) => name);
export const howRun = (expr) => expr.explain().loops.join('\n');

/** The plain loop. */
export const after = (times, start, step) => range(times).reduce((now, i) => step(now, i), start);

/** The simplest stencil: each element takes the value of the next. */
export const rolled = (cx, v) => cx.concat([v.slice([1]), v.slice([0, 1])]);
export const rolledList = (list) => [...list.slice(1), list[0]];
