import { createContext, LaneworkError, type Context, type Expr } from 'lanework';
import { describe, expect, test } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';

type Bindings = Parameters<Context['formula']>[1];

function thrownBy(action: () => unknown): LaneworkError {
  try {
    action();
  } catch (error) {
    return error as LaneworkError;
  }
  throw new Error('Nothing was thrown.');
}

onEachBackend('formulas', (get: () => Context) => {
  const names = (more?: Bindings): Bindings => ({
    x: get().tensor([1, 2, 6]),
    i: get().tensor(Int32Array.of(0, 4, 5)),
    m: get().arange(6).reshape([2, 3]),
    extent: (a: Expr) => ({ low: a.min(), high: a.max() }),
    split: (a: Expr, at: number) => [a.slice([0, at]), a.slice([at, null])],
    ...more,
  });
  const valueOf = (text: string, more?: Bindings): Promise<unknown> =>
    get().formula(text, names(more)).toArray();
  const errorOf = (text: string, more?: Bindings): LaneworkError =>
    thrownBy(() => get().formula(text, names(more)));

  describe('statements', () => {
    test.each([
      ['d = x - 1; d * d', [0, 1, 25]],
      ['y = x + 1', [2, 3, 7]],
      [';; y = x;; y;\n;', [1, 2, 6]],
      ["# a = (\r\n\r\ny = x # ; y = 0\r\n\r\ny + 1 # it's done\r\n", [2, 3, 7]],
      ['y = x # one\ry + 1', [2, 3, 7]],
      ['y = x; z = y; y = y * 10; y + z', [11, 22, 66]],
      ['x = x + 1; pi = 2; x * pi', [4, 6, 14]],
      ['größe = x; größe2 = größe * 2; größe2', [2, 4, 12]],
      ['x *= 1 + 1; x -= 1\nx **= 2', [1, 9, 121]],
      ['i <<= 1; i //= 4; i |= 8', [8, 10, 10]],
      ['a, b = 1, x; a, b = b, a; a - b', [0, 1, 5]],
      ['a, = [x]; [b] = (a,); (c, d,) = b, 2; c * d', [2, 4, 12]],
      ['top, bottom = m; bottom - top', [3, 3, 3]],
      ['r, c = nonzero(m > 3); r * 10 + c', [11, 12]],
      ['_, k, _ = (1, 2, 3); x[:k]', [1, 2]],
    ])('%j gives %j', async (text, expected) => expect(await valueOf(text)).toEqual(expected));

    test.each([
      ['x\n- 1\n* 2', [-1, 0, 4]],
      ['y = x\n- 1\ny', [0, 1, 5]],
      ['y =\nx +\n1\ny', [2, 3, 7]],
      ['y = m\n.T\n[0]\ny', [0, 3]],
      ['y = sum\n(x)\ny', 9],
      ['y = m.sum\n(0)', [3, 5, 7]],
      ['y = x\n(y + 1) * 2', [4, 6, 14]],
      ['y = x > 1\n~y', [true, false, false]],
      ['y = x\n2 * y', [2, 4, 12]],
      ['y = sum(x)\n(a, b) = y, 1\n[c, d] = a, b\nc + d', 10],
      ['y = 1, 2,\nz = y\nz', [1, 2]],
      ['y = sum(\nm, # rows\naxis=1\n)\ny', [3, 12]],
      ['y = x\n+ 1; z = y', [2, 3, 7]],
    ])('the lines of %j give %j', async (text, expected) =>
      expect(await valueOf(text)).toEqual(expected),
    );

    test.each([
      ['x + 1; x', 'column 1: this value is not used'],
      ['y = x\ny + 1\nz = y', 'line 2, column 1: this value is not used'],
      [
        'y = x\r\nz = y +\r\n# more\r\n',
        'line 2, column 8: expected a value, but the formula ends',
      ],
      ['y = x +\nz = 1', 'line 1, column 8: expected a value, but the line ends'],
      ['y = x\r\n\r\nz = sqr(y)', 'line 3, column 5: unknown function sqr'],
      ['total = x; totl', 'Did you mean total?'],
      ['y = x\n-y', 'continues the assignment to y'],
      ['y = x y', 'expected an operator'],
      ['(x; x)', 'but found ;'],
      ['# nothing', 'expected a value'],
      ['x[0] = 1', 'x = scatter(x, i, v)'],
      ['y = x\ny[i[0]] += 1', 'line 2, column 9: only a whole name'],
      ['a = b = x', 'assignments do not chain'],
      ['y += 1', 'unknown name y'],
      ['x + 1 = 2', 'Write ==.'],
      ['y = x[x = 1]', 'Write ==.'],
      ['x > 0\n&& x < 2', 'Write &.'],
      ['a, b = 1, 2', 'several values'],
      ['a, b = 1, 2, 3; a', 'cannot unpack 3 values into 2 names'],
      ['a, b, c = extent(x); a', 'cannot unpack 2 values (low, high) into 3 names'],
      ['a, b = x; a', 'length 3 into 2 names'],
      ['a, b = sum(x); a', '1 value with no axes into 2 names'],
      ['a, b = x[x > 1]; a', 'depends on data'],
      ['y = i & 4 # bit\n == 4 # set\ny', 'Write (i & 4) == 4, or i & (4 == 4).'],
    ])('%j says %j', (text, message) => {
      expect(errorOf(text)).toMatchObject({
        code: 'formula',
        message: expect.stringContaining(message),
      });
    });

    test('an update leaves the bound tensor alone', async () => {
      const x = get().tensor([1, 2]);
      expect(await valueOf('x += 1', { x })).toEqual([2, 3]);
      expect(await x.toArray()).toEqual([1, 2]);
    });

    test('names cannot build a list that is too large or too deep to walk', () => {
      expect(errorOf(`a = 1;${'a = [a, a];'.repeat(60)}`).code).toBe('limit');
      expect(errorOf(`a = 1;${'a=[[[a]]];'.repeat(900)}`).code).toBe('limit');
    });

    test('a value that is used twice in each of many statements is built once', async () => {
      expect(await valueOf('x = (x + x) / 2\n'.repeat(60))).toEqual([1, 2, 6]);
    });
  });

  describe('a name is its text in brackets', () => {
    test.each([
      ['2.0', 'i[int32(# * 1)] * #', 10],
      ['1e9', 'i * #', 'overflow'],
      ['1000000000', '(i * #)[1]', 4e9 | 0],
      ['[0.0, 1e9]', 'i[1] * #', 'overflow'],
      ['4 / 2', 'x[:#]', [1, 2]],
      ['1', 'sum(m, axis=#)', [3, 12]],
      ['None', 'x[#]', [[1, 2, 6]]],
      ["'wrap'", 'take(x, [4], mode=#)', [2]],
      ['3, 2', 'reshape(m, #)[1]', [2, 3]],
      ['0, 1', 'm[#]', 'formula'],
      ['[1, 0]', 'm[#][:, 0]', [3, 0]],
      ['nonzero(m > 3)', 'm[#]', [4, 5]],
      ['4 == 4', 'i & #', [0, 0, 1]],
      ['i == 4', '# == i', [true, false, false]],
      ['(x > 1) * (x < 4)', 'x[#]', 'dtype'],
      ['(x > 1) * (x < 4)', '~#', [1, 0, 1]],
      ['(list > 1) * (list < 4)', 'list[#]', 'dtype'],
      ['i & 1 == 1', 'x[#]', 'dtype'],
    ])('%s in %s', async (value, use, expected) => {
      // The second tuple shows that the first is not known merely as the latest.
      const named = `v = ${value}; other = (7, 8); ${use.replaceAll('#', 'v')}`;
      for (const text of [named, use.replaceAll('#', `(${value})`)]) {
        const run = (): Promise<unknown> => valueOf(text, { list: [1, 2, 6] });
        expect(await (typeof expected === 'string' ? codeOf(run) : run()), text).toEqual(expected);
      }
    });
  });

  describe('cx.formulas', () => {
    const valuesOf = async (text: string): Promise<unknown[]> => {
      const entries = Object.entries(get().formulas(text, names()));
      return Promise.all(entries.map(async ([name, value]) => [name, await value.toArray()]));
    };

    test('gives the last value of each assigned name, and no binding', async () => {
      expect(await valuesOf('a = 1; lo, hi = extent(x); a = x - lo; pair = lo, hi')).toEqual([
        ['a', [0, 1, 5]],
        ['lo', 1],
        ['hi', 6],
        ['pair', [1, 6]],
      ]);
    });

    test('leaves out what is no array', async () => {
      const text =
        "mode = 'wrap'; axis = None; e = extent(x); y = take(x, int32(e.high), axis, mode)";
      expect(await valuesOf(text)).toEqual([['y', 1]]);
    });

    test('takes any name', async () => {
      expect(await valuesOf('__proto__ = 2; constructor = __proto__ + 1')).toEqual([
        ['__proto__', 2],
        ['constructor', 3],
      ]);
    });

    test('refuses a last value that has no name', () => {
      expect(() => get().formulas('a = 1; a + 1')).toThrow('column 8: this value is not used');
    });
  });

  describe('bound functions', () => {
    test.each([
      ['lo, hi = extent(x); hi - lo', 5],
      ['head, tail = split(x, 1); tail - head', [1, 5]],
      ['split(x, 1)[-1]', [2, 6]],
      ['extent(x)[1] - extent(x).low', 5],
      ['concat(split(x, 2))', [1, 2, 6]],
      ['split(x[:2], 1)', [[1], [2]]],
      ['split\n(x, 1)[0]', [1]],
      ['split = 2; split(x, split)[1]', [6]],
    ])('%j gives %j', async (text, expected) => expect(await valueOf(text)).toEqual(expected));

    test('get arrays as expressions, the rest plain, and keywords last', async () => {
      const calls: unknown[][] = [];
      const f = (...args: unknown[]): number => calls.push(args);
      const text =
        "f(x, typed, 2.0, -1, [1, 2.0], 'a', True, None, [x, 3], by=x * 2, __proto__=(1,))";
      expect(await valueOf(`x[:${text} + f()]`, { f, typed: Int8Array.of(7) })).toEqual([1, 2, 6]);
      const [[x, typed, ...rest], none] = calls as [[Expr, Expr, ...unknown[]], unknown[]];
      const [[listed, three], options] = rest.splice(-2) as [[Expr, number], { by: Expr }];
      expect(rest).toEqual([2, -1, [1, 2], 'a', true, null]);
      expect([none, three, typed.dtype]).toEqual([[], 3, 'int8']);
      expect(Object.entries(options)[1]).toEqual(['__proto__', [1]]);
      const arrays = await get().read([x, typed, listed, options.by]);
      expect(arrays.map((array) => [...array])).toEqual([[1, 2, 6], [7], [1, 2, 6], [2, 4, 12]]);
    });

    test('cannot change a list that the text has named', async () => {
      const last = (list: number[]): number => list.pop()!;
      expect(await valueOf('a = [1, 2]; last(a) + a', { last })).toEqual([3, 4]);
    });

    test('may call cx.formula, and keep the check of a float literal', async () => {
      const twice = (a: Expr): Expr => get().formula('y = a * 2; y', { a });
      expect(await valueOf('y = x; twice(twice(y)) + y', { twice })).toEqual([5, 10, 30]);
      expect(await codeOf(() => valueOf('twice(i * 4e8)', { twice }))).toBe('overflow');
    });

    test('a bound record or list unpacks', async () => {
      const more = { pair: { a: get().tensor([5]), b: 2 }, list: [3, 4] };
      expect(await valueOf('a, b = pair; c, d = list; a * b + c * d', more)).toEqual([22]);
    });

    test('hide only functions, as values hide only values', async () => {
      const more = { sum: () => 100, add: () => 0, inf: () => 0, max: 1000 };
      expect(await valueOf('sum(x) + x.sum() + max + max(x) + (x[0] < inf)', more)).toBe(1116);
    });

    test.each([
      ['extent + 1', 'formula', 'To call the function, write extent(...)'],
      ['extend(x)', 'formula', 'Did you mean extent?'],
      ['x.extent()', 'formula', 'Write extent(x, ...)'],
      ['extent(x) + 1', 'formula', 'Unpack it, as in low, high ='],
      ['extent(x)', 'formula', 'a record is not an array'],
      ['extent(x).constructor', 'formula', 'The record has low, high.'],
      ['extent(x)[2]', 'index', 'out of range for 2 results'],
      ['extent(a=1, x)', 'formula', 'keywords go last'],
      ['extent(x, a=1, a=2)', 'formula', 'a is given twice'],
      ['nothing()', 'formula', 'not undefined'],
      ['later()', 'formula', 'not promise'],
      ['y = x\nz = bad(y)', 'shape', 'line 2, column 5: in bad: '],
      ['1 + inner()', 'formula', 'column 5: in inner: formula, column 3: unknown name q'],
    ])('%j is a %s error that says %j', (text, code, message) => {
      const more = {
        nothing: () => undefined,
        later: async () => 1,
        bad: (a: Expr) => a.reshape([2]),
        inner: () => get().formula('1+q'),
      };
      expect(errorOf(text, more)).toMatchObject({
        code,
        message: expect.stringContaining(message),
      });
    });

    test('an error of another class passes through', () => {
      const error = new RangeError('mine');
      const f = (): never => {
        throw error;
      };
      expect(errorOf('1 + f(x)', { f })).toBe(error);
    });

    test("another context's expression is refused, however it comes", async () => {
      const other = await createContext({ backend: 'cpu', threads: 1 });
      const theirs = other.tensor([1]);
      for (const result of [theirs, [theirs], { theirs }]) {
        const error = errorOf('a, = f(); a', { f: () => result });
        expect(error).toBeInstanceOf(LaneworkError);
        expect(error).toMatchObject({
          code: 'unavailable',
          message: expect.stringMatching(/column/),
        });
      }
      expect(errorOf('1', { theirs }).code).toBe('unavailable');
      expect(await valueOf('1', { unused: { theirs }, f: () => theirs })).toBe(1);
      await other.dispose();
    });
  });

  describe("NumPy's spellings", () => {
    test.each([
      ['round(arctan2(1, x[0]) * 100 + arcsin(x[0]) + arccos(x[0]) + arctan(x[0]))', 81],
      ['concatenate((x, x[:1]))', [1, 2, 6, 1]],
      ['x[0].broadcast_to((2,))', [1, 1]],
      ['isclose(x * nan, nan, equal_nan=True)', [true, true, true]],
      ['subtract(multiply(x, 3), true_divide(x, 2))', [2.5, 5, 15]],
      ['floor_divide(negative(i), 3) + remainder(power(i, 2), 7)', [0, 0, 2]],
      ['[rint(x[0] * 2.5), fix(x[0] * -1.5), absolute(-x[1])]', [2, -1, 2]],
      [
        '[less(x, 2), less_equal(x, 2), greater(x, 2), greater_equal(x, 2)][:, 1]',
        [false, true, false, true],
      ],
      ['bitwise_and(i, 1) + left_shift(i, 1) + invert(i)', [-1, 3, 5]],
      ['logical_and(i, 2)', [false, true, true]],
      ['logical_not(x - 2)', [false, true, false]],
      ['[amin(i), amax(i), count_nonzero(i)]', [0, 5, 2]],
      ['clip(x, a_min=2, a_max=3)[:, newaxis]', [[2], [2], [3]]],
      ['var(x, correction=1)', 7],
    ])('%s', async (text, expected) => expect(await valueOf(text)).toEqual(expected));

    test('are hidden as our own are, and reach bound functions', async () => {
      const more = { power: 2, less: () => 10, plusOne: (a: Expr) => a.add(1) };
      expect(await valueOf('plus_one(power(x, power)) + less()', more)).toEqual([12, 15, 47]);
    });
  });
});
