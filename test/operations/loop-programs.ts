// Random programs with loops. A step is drawn from the ordinary moves on the state of the first
// round, and the loop is kept only if every call in every round is exact too.
import { mapArrays } from '../oracle/compare.js';
import { accumulate, loop, mapRecord } from '../oracle/loops.js';
import { plain, range, Refusal, type Plain } from '../oracle/plain.js';
import { playLoop, type Evaluator, type Loop } from './playback.js';
import { exactResult, Program, roundableResult, words, type Step } from './programs.js';

/** The plain evaluator is slow, and runs the step in every round. */
const mostElements = 4200;
const mostDepth = 2;
const shapeless = words('add sub mul mod minimum maximum lt gt ne astype where');

const exactly: Evaluator = {
  call({ name, args, kind }, known) {
    // The axes and the indices of a call were drawn for the shapes that it had then.
    const hasGrown = arraysIn(args).some((x) => `${x.shape}` !== `${known(x).shape}`);
    if (hasGrown && !shapeless.includes(name)) throw new Refusal('shape');
    const value = (kind === 'inexact' ? roundableResult : exactResult)(
      name,
      mapArrays(args, known),
    );
    if (!value) throw new Refusal('inexact');
    return value;
  },
  loop,
  accumulate,
};

function arraysIn(value) {
  const arrays: Plain[] = [];
  mapArrays(value, (x) => arrays.push(x));
  return arrays;
}

const variablesOf = ({ state, slices, round }) => arraysIn([round, slices, state]);
const stretchesTo = (shape, to) =>
  shape.length <= to.length &&
  shape.every((length, axis) => length === 1 || length === to.at(axis - shape.length));
const named = (letters, values) => Object.fromEntries(values.map((x, i) => [letters[i], x]));

export class LoopProgram extends Program {
  /** The rounds of the loops that are being drawn, outermost first. */
  private readonly rounds: Plain[] = [];

  withLoops() {
    const { random } = this;
    this.begin(random.integer(0, 2));
    const moves = [this.looped, this.looped, this.accumulated, this.accumulated, this.ofCompacted];
    for (let left = random.pick([1, 1, 1, 2]); left > 0; left--) {
      // An empty or a large array gets no loop of some kinds, so there is always another to pick.
      const orAnother = (x) => random.pick(moves)(random.chance(0.9) ? x : this.input([6, 3]));
      this.extend(1, [orAnother]).extend(random.integer(0, 2));
    }
    return this;
  }

  /** Takes out the steps since `start` that depend on `variables`. The rest are captured. */
  private bodySince(start, variables: Plain[]) {
    const inside = new Set(variables);
    const body: Step[] = [];
    for (const step of this.steps.splice(start)) {
      if (arraysIn(step.args).some((x) => inside.has(x))) {
        inside.add(step.value);
        body.push(step);
      } else if (!inside.has(step.value)) this.steps.push(step);
    }
    return body;
  }

  /** Calls `draw` with the variables on offer, and gives its steps and its result. */
  private within(variables, draw) {
    const start = this.steps.length;
    for (const value of variablesOf(variables)) this.keep(value);
    this.rounds.push(variables.round);
    const result = draw();
    this.rounds.pop();
    return [this.bodySince(start, variablesOf(variables)), result];
  }

  /** `x`, reduced until it broadcasts to `shape`. */
  private reducedTo(x, shape) {
    if (!x || stretchesTo(x.shape, shape)) return x;
    const name = this.random.pick(words('sum max min'));
    const axis = x.shape.findLastIndex(
      (length, i) => length !== 1 && length !== shape[i + shape.length - x.shape.length],
    );
    const keepdims = x.shape.length <= shape.length;
    return this.reducedTo(this.call(name, x, { axis: Math.max(axis, 0), keepdims }), shape);
  }

  /** `x` after a few moves, each on the result of the last. One that fails is left out. */
  private moved(x, moves) {
    for (let left = this.random.integer(0, 3); left > 0; left--) {
      const before = this.steps.length;
      const result = this.random.pick(moves)(x);
      if (result) x = result;
      else this.steps.length = before;
    }
    return x;
  }

  /** A next value for `state`. It wraps around, so that it stays small and yet keeps changing. */
  private advanced(state, sources, moves) {
    const { random } = this;
    const change = this.reducedTo(this.moved(random.pick(sources), moves), state.shape);
    if (!change || random.chance(0.1)) return change;
    const mixed = this.call(random.pick(words('add add sub')), state, change);
    const wrapped = this.call('mod', mixed, random.pick([5, 7, 11]));
    if (state.dtype === 'bool') return this.call('gt', wrapped, 2);
    const isCast = wrapped?.dtype !== state.dtype && random.chance(0.7);
    return isCast ? this.call('astype', wrapped, state.dtype) : wrapped;
  }

  /** A shape that broadcasts to `shape`. */
  private partOf(shape) {
    const { random } = this;
    const tail = shape.slice(random.pick([0, 0, random.integer(0, shape.length)]));
    return tail.map((length) => random.pick([1, length, length]));
  }

  private times(shape, sources) {
    const { random } = this;
    if (random.chance(0.6)) return random.pick([0, 1, 2, 3, 3, 4, 5, this.rounds[0] ? 2 : 19]);
    if (random.chance(0.5)) {
      const dtype = random.pick(words('int32 int32 uint8 uint32'));
      return this.keep(random.integers(dtype, shape, 0, 5));
    }
    const source = this.reducedTo(random.pick([...sources, ...this.rounds]), shape);
    return this.call('mod', this.call('astype', source, 'int32'), 4);
  }

  /** Adds the results of a loop, unless some round of it is an error or inexact. */
  private finish(drawn: Loop, kind?: Step['kind']) {
    const { initial, options, body, next, condition } = drawn;
    if (Object.values(next).includes(undefined)) return undefined;
    const steps = [...body, ...(condition?.body ?? [])];
    // Only a step that names no axis can be called on a number, before its state has settled.
    if (!kind && steps.every(({ name }) => shapeless.includes(name)))
      initial[this.random.pick(Object.keys(initial))] = this.random.pick([0, 1, 0.5]);
    try {
      drawn.results = mapRecord(playLoop(drawn, new Map(), exactly), (x) => ({ ...x }));
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
    const used = steps.map((step) => step.args);
    const args = arraysIn([initial, options, next, condition?.holds, used]);
    const results = Object.values(drawn.results);
    for (const value of results)
      this.steps.push({ value, name: drawn.name, args, loop: drawn, kind });
    return this.random.pick(results);
  }

  /** Draws the step of a loop whose states begin as `starts`. */
  private drawStep(name: Loop['name'], starts, options, slices = {}): Loop {
    const { random } = this;
    const initial = named('abc', starts);
    const state = mapRecord(initial, (x) => ({ ...x }));
    const variables = { state, slices, round: plain('int32', [0], []) };
    const [local, short] = [this.localMoves, [...this.localMoves, ...this.shortMoves]];
    const moves = random.pick([local, short, short, [...this.moves, ...this.mixingMoves]]);
    const sources = arraysIn([state, state, slices, slices, slices, variables.round]);
    const [body, next] = this.within(variables, () =>
      mapRecord(state, (own) => this.advanced(own, sources, moves)),
    );
    return { name, initial, options, ...variables, body, next };
  }

  /** Arrays of several dtypes, each of a shape that `shapeOf` draws. */
  private others(shapeOf) {
    return range(this.random.pick([0, 1, 1, 2])).map(() => this.shaped(shapeOf()));
  }

  /** A shape that has some of these axes, and perhaps a short one of its own. */
  private relativeOf(shape) {
    const choices = [shape, shape, this.partOf(shape), shape.slice(0, -1), [...shape, 2]];
    return this.random.pick(choices);
  }

  private admits(x) {
    return x.data.length <= mostElements && this.rounds.length < mostDepth;
  }

  private looped = (x) => {
    const { random } = this;
    const mask = random.pick([[], x.shape, x.shape, this.partOf(x.shape)]);
    const isRagged = mask.length > 0 && random.chance(0.7);
    const shape = isRagged ? mask : [];
    const starts = [x, ...this.others(() => (isRagged ? x.shape : this.relativeOf(x.shape)))];
    if (!this.admits(x) || starts.includes(undefined)) return undefined;
    const times = this.times(shape, starts);
    if (times === undefined) return undefined;
    const drawn = this.drawStep('loop', starts, { times });
    if (random.chance(0.5)) return this.finish(drawn);
    const [body, holds] = this.within(drawn, () => {
      const source = this.moved(random.pick(Object.values(drawn.state)), this.localMoves);
      const tested = this.reducedTo(source, random.pick([shape, shape, []]));
      const shifted = random.chance(0.5) ? this.call('add', tested, drawn.round) : tested;
      return this.call(random.pick(words('ne ne lt')), shifted, random.integer(2, 6));
    });
    return holds && this.finish({ ...drawn, condition: { body, holds } });
  };

  private along(arrays, axis, kind?) {
    const { random } = this;
    const over = named('xy', arrays);
    const slices = mapRecord(over, ({ dtype, shape }) =>
      random.small(dtype, shape.toSpliced(axis, 1)),
    );
    const { shape } = slices.x;
    const starts = [this.shaped(shape), ...this.others(() => this.relativeOf(shape))];
    if (starts.includes(undefined)) return undefined;
    const options = { over, axis, reverse: random.chance(0.4) };
    return this.finish(this.drawStep('accumulate', starts, options, slices), kind);
  }

  private accumulated = (x) => {
    if (x.shape.length === 0 || !this.admits(x)) return undefined;
    const axis = this.axis(x);
    const length = x.shape.at(axis);
    if (length > (this.rounds[0] ? 9 : 100)) return undefined;
    const fewer = axis < 0 ? x.shape.slice(axis) : x.shape.slice(0, axis + 1);
    const others = this.random.chance(0.4) ? [this.shaped(this.random.pick([x.shape, fewer]))] : [];
    return others.includes(undefined) ? undefined : this.along([x, ...others], axis);
  };

  /** A loop on `x[mask]`, or an accumulate along it. */
  private ofCompacted = (x) => {
    const { random } = this;
    if (x.shape.length === 0 || x.data.length > 600) return undefined;
    const mask = this.mask(x);
    const unknown = (name, ...args) => this.mark('unknown length', this.call(name, ...args));
    const [kept, other] = [x, this.shaped(x.shape)].map((each) => unknown('compact', each, mask));
    if (!kept || !other) return undefined;
    const result = random.chance(0.5)
      ? this.along([kept, other], 0, 'unknown length')
      : this.onCompacted(kept, other, unknown);
    // A state that begins as a number may never meet the kept rows.
    if (!result?.shape.length) return undefined;
    return this.call(random.pick(words('sum max')), result, { axis: 0 });
  };

  /** Its step meets no array of a known length, which the kept rows could not be sure to match. */
  private onCompacted(kept, other, unknown) {
    const { random } = this;
    const initial = { a: random.pick([kept, kept, 1]), b: random.pick([other, 0]) };
    const times = random.chance(0.6) ? 3 : unknown('mod', unknown('astype', other, 'int32'), 4);
    if (times === undefined) return undefined;
    const state = { a: { ...kept }, b: { ...other } };
    const variables = { state, slices: {}, round: plain('int32', [0], []) };
    const [body, next] = this.within(variables, () => {
      const total = random.chance(0.3) ? this.call('sum', state.b) : variables.round;
      const sum = this.call('add', this.call('add', state.a, random.pick([other, state.b])), total);
      return { a: this.call('mod', sum, 7), b: state.a };
    });
    const drawn: Loop = { name: 'loop', initial, options: { times }, ...variables, body, next };
    return this.finish(drawn, 'unknown length');
  }

  /** A gather from a table, at an index that comes from `x`. */
  private gathered = (x) => {
    const length = this.random.pick([1, 3, 7, 40]);
    const index = this.call('mod', this.call('astype', x, 'int32'), length);
    return this.call('take', this.input([length]), index, { axis: 0 });
  };

  /** A slice of `x`, or of a table beside it, that moves with a round. */
  private atRound = (x) => {
    const { random } = this;
    const axis = random.integer(0, x.shape.length);
    const isOwn = axis < x.shape.length && random.chance(0.4);
    const table = isOwn ? x : this.input(x.shape.toSpliced(axis, 0, 3));
    if (table.shape[axis] === 0) return undefined;
    const index = this.call('mod', random.pick(this.rounds), table.shape[axis]);
    const slice = this.call('take', table, index, { axis });
    return isOwn ? slice : this.call('add', x, slice);
  };

  /** `x` plus its neighbours along an axis, which wraps around. */
  private stencil = (x) => {
    if (x.shape.length === 0) return undefined;
    const axis = this.random.integer(0, x.shape.length - 1);
    const part = (selector) => this.call('slice', x, ...range(axis).map(() => []), selector);
    const parts = [part([1]), part([0, 1])];
    if (parts.includes(undefined)) return undefined;
    return this.call('add', x, this.call('concat', parts, { axis }));
  };

  private readonly localMoves = [
    ...range(3).map(() => this.elementwise),
    ...[this.unary, this.choose, this.gathered, this.atRound, this.looped],
  ];
  private readonly shortMoves = [
    ...[this.view, this.reduce, this.join, this.stencil, this.rounded, this.index],
  ];
  private readonly mixingMoves = [
    ...[this.stencil, this.stencil, this.stencil, this.product, this.atRound, this.gathered],
    ...[this.looped, this.looped, this.accumulated, this.accumulated],
  ];
}
