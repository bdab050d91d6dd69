import { createContext, LaneworkError } from 'lanework';
import { afterAll, expect, test } from 'vitest';
import { range } from '../oracle/plain.js';
import { Random, runs } from '../oracle/sampling.js';

// Parsing comes before any choice of back end.
const cx = await createContext({ backend: 'cpu', threads: 1 });
afterAll(() => cx.dispose());

const bindings = { x: cx.tensor([-1, 0.5, 2]), n: cx.arange(6).reshape([2, 3]), speed: 3 };
const evaluate = async (text) => Array.from(await cx.formula(text, bindings).read());

function errorOf(text, names = bindings) {
  try {
    cx.formula(text, names);
  } catch (error) {
    expect(error, text.slice(0, 200)).toBeInstanceOf(LaneworkError);
    return error;
  }
}

test.each([
  ['x > 0 & x < 1', [0, 1, 0]],
  ['x < 0 | x > 1 & x > 5', [1, 0, 0]],
  ['x > 0 == x > 1', [1, 0, 1]],
  ['-x ** 2', [-1, -0.25, -4]],
  ['2 ** -x[::2]', [2, 0.25]],
  ['- - x', [-1, 0.5, 2]],
  ['+x', [-1, 0.5, 2]],
  ['x * speed\n\t+ 1e1', [7, 11.5, 16]],
  ['x > 0 & true | False', [0, 1, 1]],
  ['sum(n, axis=[0, 1], keepdims=True)', [15]],
  ['take(x, [-4, 4], mode="wrap")', [2, 0.5]],
  ['n[1, speed - 1]', [5]],
  ['n[0] + (16777217 - 16777216)', [1, 2, 3]],
  ['-7 // 2', [-4]],
  ['[[1, 2], [3, 4]] @ [1, -1]', [-1, -1]],
])('%j gives %j', async (text, expected) => expect(await evaluate(text)).toEqual(expected));

test.each([
  ['x + * 2', 5],
  ['x $ 2', 3],
  ['x + 2)', 6],
  ['(x + 2', 7],
  ['x 2', 3],
  ['x + sped', 5],
  ['1 + sqr(x)', 5],
  ['sum(x, axes=0)', 8],
  ["take(x, [0], mode='wrap)", 19],
  ['x.shape', 3],
])('%j points at column %i', (text, column) => {
  const { code, message } = errorOf(text);
  expect(code).toBe('formula');
  expect(message).toContain(`column ${column}`);
  const lines = message.split('\n');
  const echo = lines.findIndex((line) => line.trim() === text);
  expect(lines[echo + 1].indexOf('^') - lines[echo].indexOf(text)).toBe(column - 1);
});

test.each([
  ['x + sped', 'speed'],
  ['cumsun(x)', 'cumsum'],
  ['sum(x, keepdim=true)', 'keepdims'],
])('%j suggests %s', (text, suggestion) => {
  expect(errorOf(text).message).toMatch(new RegExp(`Did you mean \\W?${suggestion}`));
});

test.each([
  '',
  ' ',
  'sin()',
  'sin(x, x)',
  'sin',
  'x(1)',
  'sum(axis=0, x)',
  'sum(n, axis=0, axis=1)',
  '1..2',
  'x + 1 = 2',
  'x && x',
  'x[',
  'read(x)',
  'dispose(x)',
  'assign(x, 1)',
])('%j is a formula error', (text) => expect(errorOf(text)?.code).toBe('formula'));

test.each(['constructor', '__proto__', 'toString', 'hasOwnProperty', 'globalThis', 'eval'])(
  '%s is simply unknown',
  (name) => {
    for (const text of [name, `${name}(x)`, `x.${name}`, `sum(x, ${name}=1)`])
      expect(errorOf(text)?.code, text).toBe('formula');
  },
);

test.each(['7 % 2', '1 << 4', '3 | 4'])('numbers alone, as in %j, stay weak', (text) => {
  expect(cx.formula(`uint32(n) & (${text})`, bindings).dtype).toBe('uint32');
});

test.each(['0.1', '[0.1, 0.2][0]', '[[0.1]].T'])(
  '%j keeps its digits beside float64',
  async (text) => {
    expect(await evaluate(`float64(x[2]) + ${text}`)).toEqual([2.1]);
  },
);

test('a binding may have any name', async () => {
  expect(
    await cx.formula('constructor + sum(sum)', { constructor: 2, sum: bindings.x }).item(),
  ).toBe(3.5);
});

test('a shape or dtype mistake keeps its code', () => {
  expect(errorOf('n + n.T').code).toBe('shape');
  expect(errorOf('x << 1').code).toBe('dtype');
});

test('a formula may have 10,000 characters and no more', async () => {
  const longest = `x${'+1'.repeat(4999)} `;
  expect(await evaluate(longest)).toEqual([4998, 4999.5, 5001]);
  expect(errorOf(`${longest} `)).toMatchObject({
    code: 'limit',
    message: expect.stringMatching(/10,?000/),
  });
});

test.each([
  ['(', ')'],
  ['abs(', ')'],
  ['-', ''],
  ['1**', ''],
])('nesting with %j has a limit', async (open, close) => {
  const nested = (depth) => `${open.repeat(depth)}x${close.repeat(depth)}`;
  expect(await evaluate(nested(90))).toHaveLength(3);
  for (const depth of [101, 1900]) expect(errorOf(nested(depth))?.code).toBe('limit');
});

test('nesting of lists and indices has a limit', () => {
  expect(errorOf('['.repeat(5000)).code).toBe('limit');
  expect(errorOf('x['.repeat(4000)).code).toBe('limit');
});

/** Gives how many of the texts were formulas. Each of those must evaluate, or fail cleanly. */
async function countAccepted(texts) {
  let accepted = 0;
  for (const text of texts) {
    if (errorOf(text)) continue;
    accepted++;
    const expr = cx.formula(text, bindings);
    const outcome = await expr.read().catch((error) => error);
    if (outcome instanceof Error)
      expect(outcome.code, `${text}: ${outcome.stack}`).toMatch(/^(index|overflow|shape|limit)$/);
    else if (!expr.shape.includes(null))
      expect(outcome.length, text).toBe(expr.shape.reduce((a, b) => a * b, 1));
  }
  return accepted;
}

test('any string of tokens is a formula or a LaneworkError', async () => {
  const tokens =
    `x x n n speed 0 1 -1 2.5 1e99 nan true None + - * / // % ** @ < == & | ~ << ( ) ( ) [ ] [ ] , : :: ... .T . = ' " \\ é \0 sum( axis= x[ n[`.split(
      ' ',
    );
  const random = new Random();
  const texts = range(runs(2000)).map(() =>
    range(random.integer(1, 8))
      .map(() => random.pick(tokens))
      .join(random.pick(['', ' '])),
  );
  expect(await countAccepted(texts)).toBeGreaterThan(20);
});

test('any call with any arguments is a formula or a LaneworkError', async () => {
  const names =
    `sum var argmin cumsum sort topk argtopk unique searchsorted bincount histogram histogram2d take lookup compact
    expand scatter nonzero where clip isclose astype reshape transpose flip broadcastTo stack concat arange uniform matmul dot
    sqdist nearest pow shl int32`.split(/\s+/);
  const operands =
    `x n n[0] n.T x>0 x[x>0] x[:0] 0 2 -1 0.5 nan inf 1e10 true None 'add' 'int8' [] [2] [1,0] [3,-1] [x,x] [[1],[2,3]]`.split(
      ' ',
    );
  const keywords =
    'axis keepdims ddof bins range length weights size mode op side seed counter exclusive rtol'.split(
      ' ',
    );
  const random = new Random();
  const texts = range(runs(2000)).map(() => {
    const args = range(random.pick([1, 1, 2, 2, 3])).map(() =>
      random.pick(random.chance(0.4) ? ['x', 'n'] : operands),
    );
    if (random.chance(0.5)) args.push(`${random.pick(keywords)}=${random.pick(operands)}`);
    return `${random.pick(names)}(${args.join(', ')})`;
  });
  expect(await countAccepted(texts)).toBeGreaterThan(40);
});
