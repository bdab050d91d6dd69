// SwiftShader computes floats as they are written, and divides exactly. These tests rewrite its
// shaders as another compiler, or other hardware, might.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createContext } from 'lanework';
import { exactResults, expectFormula, identities } from '../kernels/rounding.js';
import { expectCall } from '../oracle/calls.js';
import { Random } from '../oracle/sampling.js';
import { promisedAccuracy } from '../operations/accuracy.js';
import { rewritingDevice, withRow } from '../support/contexts.js';

/** A context for a group of tests. Under the software row every value of these programs is a vec4. */
function contextWith(rewrite) {
  const state = { cx: undefined, record: undefined };
  beforeAll(async () => {
    state.record = await rewritingDevice(rewrite);
    const options = await withRow('software')();
    state.cx = await createContext({ ...options, device: state.record.device });
  });
  afterAll(async () => {
    await state.cx?.dispose();
    state.record?.device.destroy();
  });
  return state;
}

const inFunctions = (code, names, rewrite) =>
  code.replace(new RegExp(`^fn (?:${names})\\(.*{\\n[^]*?^}`, 'gm'), rewrite);

/** Treats the floats of one function as real numbers. It sees through nothing but a negation. */
function simplified(body) {
  const definitions = new Map();
  const operationOf = (name) =>
    /^(v\d+) ([-+*]) (v\d+)$/.exec(definitions.get(name))?.slice(1) ?? [];
  /** The same text for values that common subexpression elimination would merge. */
  function spelling(text) {
    const [, a, op, b] = /^(v\d+) ([+*]) (v\d+)$/.exec(text) ?? [];
    if (op) return `(${[a, b].map(spelling).sort().join(op)})`;
    return text.replace(/\bv\d+/g, (name) => spelling(definitions.get(name) ?? ''));
  }
  function simplest(name) {
    const [a, op, b] = operationOf(name);
    if (!op) return undefined;
    const [p, inner, q] = operationOf(a);
    if (op === '-' && spelling(a) === spelling(b)) return 'vec4f()';
    if (op === '+' && spelling(b) === `negate(${spelling(a)})`) return 'vec4f()';
    if (op === '-' && inner === '+' && spelling(p) === spelling(b)) return q;
    if (op === inner && op !== '-') return `${p} ${op} (${q} ${op} ${b})`;
    if (inner === '*') return `fused(${p}, ${q}, ${op === '-' ? '-' : ''}${b})`;
    const mask =
      op === '*' && /^select\(vec4\(v\d+\), vec4\(v\d+\), (v\d+)\)$/.exec(definitions.get(b));
    return mask ? `select(vec4f(), ${a}, ${mask[1]})` : undefined;
  }
  return body.replace(/let (v\d+) = (.*);/g, (_, name, text) => {
    definitions.set(name, text);
    return `let ${name} = ${simplest(name) ?? text};`;
  });
}

const fused = `
fn fused(a: vec4f, b: vec4f, c: vec4f) -> vec4f {
  let high = bitcast<vec4f>(bitcast<vec4u>(a) & vec4u(0xfffff000u));
  return (high * b + c) + (a - high) * b;
}`;

const simplify = (code) => inFunctions(code, 'body|quickBody', simplified) + fused;

describe('under a compiler that simplifies floats', () => {
  const state = contextWith(simplify);
  test.each(identities)('%s rounds as written', (text, oracle) =>
    expectFormula(state.cx, text, oracle),
  );
});

describe('without its fences', () => {
  /** Puts each fence's argument in its place. */
  const unfenced = (body) =>
    [...body.matchAll(/let (v\d+) = (?:rounded|distinct)\((v\d+)\);/g)].reduce(
      (rest, [line, name, hidden]) =>
        rest.replace(line, '').replace(new RegExp(`\\b${name}\\b`, 'g'), hidden),
      body,
    );
  const state = contextWith((code) => simplify(inFunctions(code, 'body', unfenced)));
  const texts = ['x - x', 'x + -x', '(x + y) - x', '(x * y) * z', 'x * y - z', 'x * (y > 0)'];

  test.each(texts)('%s goes wrong under that compiler', (text) =>
    expect(expectFormula(state.cx, text, new Map(identities).get(text))).rejects.toThrow('wrong'),
  );
});

describe('a fence costs an operation, so', () => {
  const state = contextWith((code) => code);

  test.each([
    ['x + y', 0],
    ['(x - y) * z', 0],
    ['x * x + y * y + z * z', 0],
    ['sum(x * y)', 0],
    ['x @ y', 0],
    ['x[:, :3] @ y[:3, :3]', 0],
    ['sqdist(x, y)', 0],
    ['2 * x + y', 1],
  ])('%s has %i', async (text, count) => {
    const { cx } = state;
    const [x, y, z] = [1, 2, 3].map((value) =>
      cx.tensor(new Float32Array(4096).fill(value), [64, 64]),
    );
    const { kernels } = await cx.formula(text, { x, y, z }).explain();
    const fences = kernels.flatMap(
      ({ source }) => source.match(/v\d+ = (rounded|distinct)\(/g) ?? [],
    );
    expect(fences).toHaveLength(count);
  });
});

/** Divides by a reciprocal and takes a root as the reciprocal of one, each `ulps` out. */
const approximate = (ulps) => (code) => {
  const operand = String.raw`(\w+(?:\(\w+\))?)`;
  const division = new RegExp(`${operand} / ${operand}`, 'g');
  const rewritten = inFunctions(code, String.raw`divide|squareRoot|\w+_f32\w*`, (body) =>
    body
      .replace(division, '$1 * reciprocal($2)')
      .replace(/\bsqrt\((\w+)\)/, 'reciprocal(inverseSqrt($1))'),
  );
  if (rewritten === code) return code;
  return `${rewritten}
    fn reciprocal(x: vec4f) -> vec4f { return rounded(bitcast<vec4f>(bitcast<vec4i>(1.0 / x) + ${ulps})); }`;
};

describe.each([0, 2, -2])('with a reciprocal that is %i ULP out', (ulps) => {
  const sources = [];
  const state = contextWith((code) => sources[sources.push(approximate(ulps)(code)) - 1]);

  test.each(exactResults)('%s are exact', (_, check) => check(state.cx));

  test.each(['log', 'tanh', 'tan', 'atan'])('%s keeps its accuracy', (name) =>
    expectCall(
      state.cx,
      name,
      [new Random().reals('float32', [2000], -9, 9)],
      promisedAccuracy('gpu'),
    ),
  );

  test('no exact division or root was left', async () => {
    await exactResults[0][1](state.cx);
    expect(state.record.rewritten).toBeGreaterThan(0);
    // What remains divides integers, in the algorithm or in `remainder`.
    for (const source of sources) expect(source).not.toMatch(/v\d+\)? \/ v|\/ divisor|\bsqrt\(/);
  });
});
