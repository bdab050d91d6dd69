// `loop` and `accumulate`, a round at a time, over records of plain arrays.
import { elementwise } from './elementwise.js';
import {
  broadcastShapes,
  fill,
  fromEnd,
  isPlain,
  plain,
  range,
  Refusal,
  type Plain,
} from './plain.js';
import { astype, sharedDType } from './promotion.js';
import { broadcastTo, slice, stack } from './views.js';

const { and, lt, where } = elementwise;
/** A state that still changes after so many calls of the step never settles. */
const mostPasses = 12;

export const mapRecord = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));

const scalar = (value) => plain(Number.isInteger(value) ? 'int32' : 'float32', [value], []);
const asArray = (operand) => (isPlain(operand) ? operand : scalar(operand));
const like = (operand, { dtype, shape }) => broadcastTo(astype(operand, dtype), shape);
const typesOf = (state) => JSON.stringify(mapRecord(state, ({ dtype, shape }) => [dtype, shape]));

/** The initial state, in the shapes and dtypes that the step and the masks leave unchanged. */
function settled(initial, step, maskShapes?) {
  let state = mapRecord(initial, asArray);
  for (let pass = 0; pass < mostPasses; pass++) {
    const [before, next, masks] = [state, step(state), maskShapes?.(state) ?? []];
    state = mapRecord(before, (old, name) =>
      like(initial[name], {
        dtype: sharedDType([old, next[name]]),
        shape: broadcastShapes([old.shape, asArray(next[name]).shape, ...masks]),
      }),
    );
    if (typesOf(state) === typesOf(before)) return state;
  }
  throw new Refusal('shape');
}

export function loop(initial, step, { times, while: test = undefined }) {
  const counts = asArray(times);
  if (counts.data.some((count) => count < 0)) throw new Refusal('shape');
  const holds = (state, i) => astype(test ? test(state, scalar(i)) : 1, 'bool');
  let state = settled(
    initial,
    (now) => step(now, scalar(0)),
    (now) => [counts.shape, holds(now, 0).shape],
  );
  let running = plain('bool', [1], []);
  for (let i = 0; ; i++) {
    running = and(and(running, lt(i, counts)), holds(state, i));
    if (!running.data.includes(1)) return state;
    const next = step(state, scalar(i));
    state = mapRecord(state, (old, name) => where(running, like(next[name], old), old));
  }
}

export function accumulate(initial, step, { over, axis = 0, reverse = false }) {
  const length = Object.values<Plain>(over)[0].shape.at(axis);
  const sliceAt = (x, position) => {
    const own = fromEnd(axis, x.shape.length);
    return length === 0
      ? fill(x.dtype, x.shape.toSpliced(own, 1), () => 0)
      : slice(x, ...range(own).map(() => []), position);
  };
  const advance = (state, position, i) =>
    step(
      state,
      mapRecord(over, (x) => sliceAt(x, position)),
      scalar(i),
    );
  let state = settled(initial, (now) => advance(now, 0, 0));
  const history = [];
  for (const i of range(length)) {
    const position = reverse ? length - 1 - i : i;
    const next = advance(state, position, i);
    history[position] = state = mapRecord(state, (old, name) => like(next[name], old));
  }
  return mapRecord(state, ({ dtype, shape }, name) => {
    // A state with too few axes has the rounds at the nearer end.
    const place = Math.max(0, Math.min(fromEnd(axis, shape.length + 1), shape.length));
    if (length === 0) return fill(dtype, shape.toSpliced(place, 0, 0), () => 0);
    return stack(
      history.map((kept) => kept[name]),
      { axis: place },
    );
  });
}
