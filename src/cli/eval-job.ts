// The work of `lanework eval`: read the inputs, evaluate the formula, write the result.
import { type Context, createContext, type Expr, type Tensor } from '../index.js';
import { decodedArray } from '../io/array.js';
import { canRepresent } from '../io/input.js';
import { textOf } from '../notes.js';
import {
  type AnyDType,
  complexDType,
  isComplexDType,
  isFloat,
  realDType,
} from '../tensor/dtype.js';
import { type Binding, parseBindings } from './bindings.js';
import { type EvalFlags, spellAsFlag } from './eval-flags.js';
import { UsageError, warn } from './exit.js';
import { iterate } from './iterate.js';
import { libraryFor } from './library.js';
import { namesRead } from './names-read.js';
import { readDocument } from './read-file.js';
import { InputReader } from './read-input.js';
import { asFlags } from './spelling.js';
import { checkWritable } from './write-file.js';
import { checkResultShape, destinationOf, writeResult } from './write-result.js';

type Operand = Expr<AnyDType> | number | boolean;

function checkNames(formula: string, bindings: Map<string, Binding>, flags: EvalFlags): void {
  const { steps, into } = flags;
  if (steps !== undefined && into === undefined) {
    throw new UsageError('--steps needs --into, to name the binding that each step replaces.');
  }
  if (into !== undefined && !bindings.has(into)) {
    throw new UsageError(`--into ${into} needs a value to start from, as in ${into}=start.npy.`);
  }
  for (const [name, dtype] of flags.dtype ?? []) {
    if (name && !bindings.has(name)) {
      throw new UsageError(`--dtype ${name}=${dtype} names no binding.`);
    }
  }
  const hasFile = [...bindings.values()].some((binding) => typeof binding === 'object');
  const dtype = flags.dtype?.get('');
  if (dtype && !hasFile && into === undefined) {
    warn(`--dtype applies to files, and none is bound. Cast in the formula, as in ${dtype}(1).`);
  }
  const used = namesRead(formula);
  for (const name of bindings.keys()) {
    if (!used.has(name) && name !== into) warn(`the formula does not use ${name}.`);
  }
}

/** A number adapts to what it meets, unless it is given a dtype or is to be iterated. */
function numberOperand(
  cx: Context,
  name: string,
  value: number | string | boolean,
  flags: EvalFlags,
): Operand {
  const isComplex = /j$/i.test(String(value));
  let dtype = flags.dtype?.get(name);
  if (name === flags.into) {
    const float = flags.backend === 'gpu' ? 'float32' : 'float64';
    dtype ??= typeof value === 'boolean' ? 'bool' : (flags.dtype?.get('') ?? float);
  }
  if (!dtype) return typeof value === 'string' ? cx.formula(value) : value;
  const part = realDType(dtype);
  if (isComplex ? !isFloat(part) : !canRepresent(part, Number(value)))
    throw new UsageError(`${name}=${value} does not fit ${dtype}.`);
  if (!isComplex && part === dtype) return cx.tensor(Float64Array.of(Number(value)), [], dtype);
  const tensor = cx.zeros([], complexDType(part));
  tensor.assign(typeof value === 'string' ? cx.formula(value) : value);
  return tensor;
}

/** A real file that is asked for as complex gets imaginary parts of 0. */
async function asAsked(read: Tensor<AnyDType>, dtype?: AnyDType): Promise<Tensor<AnyDType>> {
  if (!isComplexDType(dtype) || read.dtype === dtype) return read;
  return read
    .astype(dtype)
    .compute()
    .finally(() => read.dispose());
}

async function readOperands(
  cx: Context,
  bindings: Map<string, Binding>,
  flags: EvalFlags,
): Promise<Record<string, Operand>> {
  const { delimiter, decimal, header, encoding, missing, ignoreLines } = flags;
  const text = { delimiter, decimal, header, encoding, missing, ignoreLines, spell: spellAsFlag };
  const reader = new InputReader(cx);
  const operands = new Map<string, Operand>();
  for (const [name, binding] of bindings) {
    const dtype = flags.dtype?.get(name) ?? flags.dtype?.get('');
    const operand =
      typeof binding === 'object'
        ? await asAsked(
            await reader.read(binding, {
              ...text,
              dtype: dtype && realDType(dtype),
              onWarning: warn,
            }),
            dtype,
          )
        : numberOperand(cx, name, binding, flags);
    operands.set(name, operand);
  }
  return Object.fromEntries(operands);
}

function checkNarrowing(name: string, held: AnyDType, given: AnyDType): void {
  if (isComplexDType(given) && !isComplexDType(held))
    throw new UsageError(
      `${name} is ${held}, but each step gives ${given}. Add --dtype ${name}=${given}.`,
    );
  if (isFloat(realDType(held)) || !isFloat(realDType(given))) return;
  warn(
    `${name} is ${held}, so each step drops its fractions. --dtype ${name}=${given} keeps them.`,
  );
}

async function openContext(flags: EvalFlags): Promise<Context> {
  const { backend, threads, engineFlags, tuning: path } = flags;
  if (path === undefined) return createContext({ backend, threads, engineFlags });
  const tuning = await readDocument(path, 'a tuning file');
  const cx = await createContext({ backend, threads, engineFlags, tuning });
  const problem = cx.device
    ? cx.runtime.hardware.notes.find(({ topic }) => topic === 'tuning')?.message
    : 'No GPU is in use, so it changes nothing.';
  if (problem) warn(`${path}: ${textOf(problem, asFlags)}`);
  return cx;
}

export async function runEval(formula: string, words: string[], flags: EvalFlags): Promise<void> {
  const bindings = parseBindings(words);
  checkNames(formula, bindings, flags);
  const destination = destinationOf(flags);
  if (destination.path) await checkWritable(destination.path);

  const cx = await openContext(flags);
  try {
    const operands = await readOperands(cx, bindings, flags);
    const expr: Expr = cx.formula(formula, { ...(await libraryFor(cx, formula)), ...operands });
    const target = flags.into === undefined ? undefined : (operands[flags.into] as Tensor);
    checkResultShape(destination, (target ?? expr).shape);
    if (target) checkNarrowing(flags.into!, target.dtype, expr.dtype);

    const explain = flags.explain ? (target?.explain(expr) ?? expr.explain()) : undefined;
    if (explain && !flags.json) process.stderr.write(`${explain.toString(asFlags)}\n`);
    if (target) await iterate(cx, target, expr, flags.steps ?? 1);
    const result = target ?? (await expr.compute());
    await result.map((data) => {
      const array = decodedArray(data, result.shape, result.dtype);
      return writeResult(destination, array, flags.json ? { explain } : undefined);
    });
  } finally {
    await cx.dispose();
  }
}
