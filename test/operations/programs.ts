// Random programs of array operations, each step evaluated by the plain evaluator as it is drawn.
// A step is kept only if its result is exact in float32 whatever the order of its additions, so
// the comparison needs no tolerance and a wrong element cannot hide in one.
import { outcomeOf } from '../oracle/calls.js';
import { oracle } from '../oracle/index.js';
import { isFloat, isPlain, range, sizeOf, type Plain } from '../oracle/plain.js';
import type { Random } from '../oracle/sampling.js';
import type { Loop } from './playback.js';

/** An input has no `name`. The arrays in `args` are the values of earlier steps. */
export interface Step {
  value: Plain;
  name?: string;
  args?: unknown[];
  /** Neither kind is offered to later moves, and an inexact one is not compared. */
  kind?: 'inexact' | 'unknown length';
  /** The loop that it is a result of. Then `args` is all that the loop uses. */
  loop?: Loop;
}

const notableShapes = [
  [300, 3],
  [100, 4, 4],
  [3, 300],
  [65, 33],
  [1025],
  [4100],
  [17, 2, 9],
  [40, 8],
  [12, 10, 3],
];
const maxElements = 20_000;
export const words = (text) => text.split(' ');
const binaryNames = words(
  'add add sub sub mul mul floorDiv mod minimum maximum lt le gt ge eq ne and or xor shl shr',
);

const isTame = ({ dtype, data }) =>
  data.every((value) =>
    isFloat(dtype)
      ? !Number.isFinite(value) || (Math.abs(value) <= 128 && Number.isInteger(value * 4))
      : Math.abs(value) <= 1000,
  );

function isPinned(name, [x, other]) {
  // The sign of a float zero is not pinned, and dividing by one would show it.
  if (name === 'floorDiv' && (isPlain(other) ? other.data.includes(0) : other === 0)) return false;
  // A number beside a narrow dtype that cannot hold it has no one obvious result dtype.
  return !(
    binaryNames.includes(name) &&
    typeof other === 'number' &&
    (x.dtype === 'bool' || (other < 0 && x.dtype.startsWith('u')))
  );
}

/** The result of a call, unless it is an error, large or inexact. */
export function exactResult(name, args) {
  const value = isPinned(name, args) && outcomeOf(name, args);
  const isKept =
    isPlain(value) && value.data.length <= maxElements && value.shape.length <= 6 && isTame(value);
  return isKept ? value : undefined;
}

/** The result of a call that is about to be rounded, unless an element is close to a half. */
export function roundableResult(name, args) {
  const value = oracle[name](...args);
  return value.data.some((each) => Math.abs((Math.abs(each) % 1) - 0.5) < 0.01) ? undefined : value;
}

export class Program {
  readonly steps: Step[] = [];

  constructor(
    protected readonly random: Random,
    protected readonly dtypes: string[],
  ) {}

  /** Draws an input, and then `length` moves. */
  begin(length: number) {
    const { random } = this;
    const lengths = [1, 2, 3, 3, 4, 4, 5, 7, 8, 9, 16, 33];
    const shape = random.chance(0.4)
      ? random.pick(notableShapes)
      : range(random.integer(1, 4)).map(() => (random.chance(0.02) ? 0 : random.pick(lengths)));
    this.input(sizeOf(shape) > maxElements ? shape.slice(2) : shape);
    return this.extend(length);
  }

  extend(length: number, moves = this.moves) {
    const { random } = this;
    for (let made = 0; made < length;) {
      const before = this.steps.length;
      const latest = this.offered().at(-1).value;
      const continues = random.chance(latest.data.length > 20 ? 0.8 : 0.3);
      const x = continues
        ? latest
        : random.pick([this.steps[0], random.pick(this.offered())]).value;
      if (random.pick(moves)(x)) made++;
      else this.steps.length = before;
    }
    return this;
  }

  protected offered() {
    return this.steps.filter((step) => !step.kind);
  }

  protected mark(kind, value) {
    if (value) this.steps.at(-1).kind = kind;
    return value;
  }

  protected keep(value) {
    this.steps.push({ value });
    return value;
  }

  protected input(shape, dtype = this.random.pick(this.dtypes)) {
    const { random } = this;
    const value = random.small(dtype, shape);
    if (isFloat(dtype) && random.chance(0.3))
      value.data.forEach((each, i) => (value.data[i] = each / 2));
    if (isFloat(dtype) && random.chance(0.15))
      random.sprinkle(value, 2, [NaN, Infinity, -Infinity]);
    return this.keep(value);
  }

  /** Adds a step, unless the call is an error or its result is large or inexact. */
  protected call(name, ...args) {
    if (args.includes(undefined)) return undefined;
    const value = exactResult(name, args);
    if (!value) return undefined;
    this.steps.push({ value: { ...value }, name, args });
    return this.steps.at(-1).value;
  }

  /** An array of this shape: an earlier result, or an input that is often a view. */
  protected shaped(shape, dtype?) {
    const { random } = this;
    const earlier = this.offered().filter(
      ({ value }) => `${value.shape}` === `${shape}` && (!dtype || value.dtype === dtype),
    );
    if (earlier.length > 0 && random.chance(0.5)) return random.pick(earlier).value;
    if (shape.length === 0 || random.chance(0.6)) return this.input(shape, dtype);
    if (random.chance(0.5)) return this.call('transpose', this.input(shape.toReversed(), dtype));
    return this.call(
      'slice',
      this.input(
        shape.map((length) => length + 1),
        dtype,
      ),
      ...shape.map(() => random.pick([[1], [0, -1], [null, 0, -1]])),
    );
  }

  protected partner({ shape }) {
    const { random } = this;
    if (random.chance(0.25)) return random.pick([0, 1, 2, 3, -1, -2, 0.5]);
    if (random.chance(0.5)) return this.shaped(shape);
    const stretched = (length) =>
      length === 1 ? random.pick([1, 3, 4]) : random.pick([1, length, length]);
    return this.shaped(shape.slice(random.integer(0, shape.length)).map(stretched));
  }

  protected axis({ shape }) {
    return this.random.integer(-shape.length, shape.length - 1);
  }

  protected indices(length, shape = this.random.pick([[], [1], [5], [2, 3], [37]])) {
    return this.keep(this.random.integers('int32', shape, -length, length - 1));
  }

  protected mask({ shape }) {
    return this.call('gt', this.shaped(shape.slice(0, this.random.integer(1, shape.length))), 0);
  }

  protected selector(length) {
    const { random } = this;
    if (length > 0 && random.chance(0.2)) return random.integer(-length, length - 1);
    const step = random.pick([1, 1, 1, -1, -1, 2, -2, 3]);
    const [low, high] = [
      random.pick([null, null, 1, 2]),
      random.pick([null, null, -1, length + 2]),
    ];
    return length < 3 ? [null, null, step] : step > 0 ? [low, high, step] : [high, low, step];
  }

  protected elementwise = (x) => {
    const [name, other] = [this.random.pick(binaryNames), this.partner(x)];
    return isPlain(other) && this.random.chance(0.5)
      ? this.call(name, other, x)
      : this.call(name, x, other);
  };

  protected unary = (x) => {
    const name = this.random.pick(
      words('neg abs sign not floor ceil round trunc isnan isfinite astype astype astype pow'),
    );
    if (name === 'astype') return this.call(name, x, this.random.pick(this.dtypes));
    return name === 'pow' ? this.call(name, x, 2) : this.call(name, x);
  };

  protected choose = (x) =>
    this.random.chance(0.3)
      ? this.call('clip', x, this.shaped([], x.dtype), this.shaped(x.shape.slice(1), x.dtype))
      : this.call('where', this.call('lt', x, this.partner(x)), x, this.shaped(x.shape.slice(1)));

  /** A costly function, rounded to a whole number if no element is close to a half. */
  protected rounded = (x) => {
    const { random } = this;
    const [name, ...args] =
      x.shape.length > 0 && random.chance(0.4)
        ? [
            random.pick(words('mean var std norm nanmean')),
            x,
            { axis: this.axis(x), keepdims: random.chance(0.5) },
          ]
        : [random.pick(words('exp sin cos tanh atan sqrt log1p')), x];
    const value = roundableResult(name, args);
    if (!value) return undefined;
    this.steps.push({ value, name, args, kind: 'inexact' });
    return this.call('round', value);
  };

  protected view = (x) => {
    const { random } = this;
    const { shape } = x;
    const move = random.pick(words('slice slice transpose reshape flip broadcastTo'));
    if (move === 'broadcastTo')
      return this.call(move, x, [
        random.integer(1, 3),
        ...shape.map((length) => (length === 1 ? 4 : length)),
      ]);
    if (shape.length === 0) return undefined;
    if (move === 'transpose') return this.call(move, x, random.permutation(shape.length));
    if (move === 'flip') return this.call(move, x, { axis: this.axis(x) });
    if (move === 'reshape') {
      const factor = random.pick(range(13).filter((each) => x.data.length % each === 0));
      const rest = x.data.length / factor;
      return this.call(
        move,
        x,
        random.pick([
          [x.data.length],
          [factor, rest],
          [rest, factor],
          [rest, 1, factor],
          shape.toReversed(),
        ]),
      );
    }
    const selectors = shape.map((length) => this.selector(length));
    return this.call(
      move,
      x,
      ...(random.chance(0.3) ? selectors.toSpliced(this.axis(x), 0, null) : selectors),
    );
  };

  protected reduce = (x) => {
    const { random } = this;
    const name = random.pick(
      words('sum sum sum min max argmin argmax nansum nanmax all any count'),
    );
    const keepdims = random.chance(0.4);
    if (x.shape.length === 0 || random.chance(0.15)) return this.call(name, x, { keepdims });
    const several = !name.startsWith('arg') && random.chance(0.25);
    return this.call(name, x, {
      axis: several ? random.permutation(x.shape.length).slice(0, 2) : this.axis(x),
      keepdims,
    });
  };

  protected alongAxis = (x) => {
    if (x.shape.length === 0) return undefined;
    const name = this.random.pick(words('cumsum cumsum cummin cummax sort argsort topk argtopk'));
    const axis = this.axis(x);
    if (name.endsWith('topk')) return this.call(name, x, Math.min(3, x.shape.at(axis)), { axis });
    return this.call(
      name,
      x,
      name === 'cumsum' ? { axis, exclusive: this.random.chance(0.3) } : { axis },
    );
  };

  protected product = (x) => {
    const { random } = this;
    if (x.shape.length === 0 || x.dtype === 'bool') return undefined;
    const width = random.pick([[], [1], [3], [4], [19]]);
    if (x.shape.length > 1 && random.chance(0.4))
      return this.call('matmul', this.shaped([...width, x.shape.at(-2)]), x);
    const batch = width.length > 0 && random.chance(0.5) ? x.shape.slice(0, -2) : [];
    return this.call('matmul', x, this.shaped([...batch, x.shape.at(-1), ...width]));
  };

  protected join = (x) => {
    if (x.shape.length === 0 || this.random.chance(0.5)) {
      const parts = range(this.random.integer(1, 3)).map(() => this.shaped(x.shape, x.dtype));
      return this.call('stack', [x, ...parts], { axis: this.random.integer(-1, x.shape.length) });
    }
    const axis = this.axis(x);
    return this.call('concat', [this.shaped(x.shape.with(axis, this.random.integer(1, 5))), x], {
      axis,
    });
  };

  protected index = (x) => {
    const { random } = this;
    if (x.shape.length === 0 || x.data.length === 0) return undefined;
    const move = random.pick(words('lookup take take scatter compact expand'));
    const axis = this.axis(x);
    if (move === 'lookup') return this.call(move, this.shaped([random.pick([1, 4, 7])]), x);
    if (move === 'take') return this.call(move, x, this.indices(x.shape.at(axis)), { axis });
    if (move === 'scatter') {
      const indices = this.indices(x.shape[0]);
      const values = this.shaped(
        [...indices.shape, ...x.shape.slice(1)].slice(random.integer(0, 1)),
        x.dtype,
      );
      return this.call(move, x, indices, values, {
        op: random.pick(words(x.dtype === 'bool' ? 'set max' : 'set add min max')),
      });
    }
    const mask = this.mask(x);
    if (!mask) return undefined;
    if (move === 'compact')
      return this.call(move, x, mask, { size: random.integer(1, mask.data.length) });
    return this.call(
      move,
      x,
      mask,
      this.shaped([mask.data.length, ...x.shape.slice(mask.shape.length)], x.dtype),
    );
  };

  /** `x[mask]` inside a larger expression. */
  protected masked = (x) => {
    if (x.shape.length === 0) return undefined;
    const mask = this.mask(x);
    const kept = () =>
      this.mark('unknown length', this.call('compact', this.shaped(x.shape), mask));
    const name = this.random.pick(words('add mul maximum'));
    const combined = this.mark(
      'unknown length',
      this.call(name, kept(), this.random.chance(0.5) ? kept() : 2),
    );
    return this.call(this.random.pick(words('sum max argmin count')), combined, { axis: 0 });
  };

  protected readonly moves = [
    ...range(5).map(() => this.elementwise),
    ...range(3).flatMap(() => [this.view, this.reduce]),
    ...[
      this.unary,
      this.unary,
      this.choose,
      this.rounded,
      this.alongAxis,
      this.product,
      this.product,
    ],
    ...[this.join, this.index, this.index, this.masked],
  ];
}
