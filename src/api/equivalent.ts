// A user shader's equivalent expressions: its fallback with no GPU, and the reference for `check`.
import { LaneworkError } from '../errors.js';
import type { Runtime } from '../runtime/runtime.js';
import { isFloat, type DType, type TypedArray } from '../tensor/dtype.js';
import { evaluate, type Constants } from '../user-shader/constants.js';
import type { Reflection } from '../user-shader/reflect.js';
import { HALF_SPACING, isHalf, isNormalised, type Format } from '../user-shader/texture-formats.js';
import { defaultTolerance, isClose, isSame, type Tolerance } from '../user-shader/tolerance.js';
import { formula } from './create.js';
import type { Expr, Operand } from './expr.js';
import type { KernelArguments, KernelCheck, KernelOptions } from './kernel-types.js';

/** The value of each written variable, by name. */
export type Equivalent = (bindings: KernelArguments) => Record<string, Expr>;

function checkOutputs(
  { label, variables, textures }: Reflection,
  outputs: object | undefined,
): void {
  const written = [...variables, ...textures]
    .filter(({ writes }) => writes)
    .map(({ name }) => name);
  const given = Object.keys(outputs ?? {});
  if (given.toSorted().join() === written.toSorted().join()) return;
  throw new LaneworkError(
    'shader',
    `${label} writes {${written.join(', ')}}, and its equivalent gives {${given.join(', ')}}. They must be the same.`,
  );
}

/** What a formula can name. A variable hides a struct's member of the same name. */
function namesFor(
  { variables, textures }: Reflection,
  bindings: KernelArguments,
): Record<string, Operand> {
  const members: [string, unknown][] = [];
  const whole = textures.map(({ name }): [string, unknown] => [name, bindings[name]]);
  for (const { name, space, type } of variables) {
    if (space === 'uniform' && type.layout.kind === 'struct')
      members.push(...Object.entries(bindings[name]));
    else whole.push([name, bindings[name]]);
  }
  const plain = (value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as TypedArray) : value;
  return Object.fromEntries(
    [...members, ...whole].map(([name, value]) => [name, plain(value) as Operand]),
  );
}

export function createEquivalent(
  runtime: Runtime,
  reflection: Reflection,
  constants: Constants,
  given: NonNullable<KernelOptions['equivalent']>,
): Equivalent {
  if (typeof given === 'function') {
    return (bindings) => {
      const outputs = given(bindings);
      checkOutputs(reflection, outputs);
      return outputs;
    };
  }
  checkOutputs(reflection, given);
  const formulas = Object.entries(given);
  const overrides = Object.fromEntries(
    reflection.overrides
      .filter(({ name }) => formulas.some(([, text]) => String(text).includes(name)))
      .map(({ name }) => [name, evaluate(reflection.declarations, [name], constants)]),
  );
  return (bindings) => {
    const names = { ...overrides, ...namesFor(reflection, bindings) };
    return Object.fromEntries(
      formulas.map(([name, text]) => [name, formula(runtime, text, names)]),
    );
  };
}

/** `format` is that of the texture, if the output is one. A GPU may round either way to store in it. */
export function findDifference(
  name: string,
  dtype: DType,
  [actual, expected]: readonly TypedArray[],
  { rtol, atol = defaultTolerance.atol }: Partial<Tolerance>,
  format?: Format,
): KernelCheck['differences'] {
  rtol ??= defaultTolerance.rtol + (format && isHalf(format) ? HALF_SPACING : 0);
  const tolerance = { rtol, atol };
  const levels = format && isNormalised(format) ? 1 : 0;
  const agree = (value: number, wanted: number): boolean =>
    isSame(value, wanted) ||
    (isFloat(dtype) ? isClose(value, wanted, tolerance) : Math.abs(value - wanted) <= levels);
  let count = 0;
  let index = -1;
  for (let at = 0; at < actual.length; at++) {
    if (!agree(actual[at], expected[at]) && count++ === 0) index = at;
  }
  return count ? [{ name, count, index, actual: actual[index], expected: expected[index] }] : [];
}
