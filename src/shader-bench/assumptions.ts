// What is assumed about a shader before it runs: the lengths of its arrays, the shape of its work,
// and the uniforms that were not given.
import { blockOf, product, type Triple } from '../user-shader/launch.js';
import { scalarsIn } from '../user-shader/layout.js';
import { isInteger } from '../user-shader/numbers.js';
import { planBuffer, widthRatio, type BufferPlan } from './buffer-data.js';
import type { BenchEnv } from './env.js';
import { Facts } from './flow/facts.js';
import { traceFlow } from './flow/trace.js';
import { extentFor } from './grid.js';
import { guessUniforms, isBlind, type Guess } from './guesses/guess.js';
import { plainName } from './guesses/names.js';
import { guessByNameAlone } from './guesses/released.js';
import type { Shape } from './guesses/shape.js';
import type { LoadedShader } from './loaded-shader.js';
import { headerOf, isParameter, type Field, type Parameters } from './parameters.js';
import { pairNames, variablesOf, type UniformHolder } from './variables.js';
import type { RowPlan } from './variants.js';

/** What a baseline was measured under: these values, or the guesses that went by name alone. */
export type EarlierGuesses = Readonly<Record<string, readonly number[]>> | 'by name';

export interface Assumptions {
  loaded: LoadedShader;
  rows: RowPlan[];
  facts: Facts;
  shape: Shape;
  /** Of its textures. */
  extent: Triple;
  /** By path. */
  guesses: Map<string, Guess>;
  plans: Map<string, BufferPlan>;
  /** In the second shader of a comparison: the first's name for each variable that it shares. */
  streams: Map<string, string>;
  /** The storage variables whose leading members are uniforms. */
  headed: Set<string>;
}

interface Request {
  loaded: LoadedShader;
  rows: RowPlan[];
  parameters: Parameters;
  first?: Assumptions;
  earlier?: EarlierGuesses;
}

function planArrays(env: BenchEnv, { loaded, first }: Request) {
  const { arrays, textures } = variablesOf(loaded, env.settings);
  const theirs = first && variablesOf(first.loaded, env.settings);
  const isData = (variable: BufferPlan['variable']): boolean => !isParameter(variable);
  const streams = new Map([
    ...pairNames(arrays.filter(isData), theirs?.arrays.filter(isData) ?? []),
    ...pairNames(textures, theirs?.textures ?? []),
  ]);
  const counterpartOf = (name: string): BufferPlan | undefined =>
    first?.plans.get(streams.get(name)!);
  const widths = arrays.map((variable) => widthRatio(variable, counterpartOf(variable.name)));
  const plans = arrays.map((variable) => planBuffer(env, variable, counterpartOf(variable.name)));
  return { streams, plans, width: widths.find((width) => width !== 1) ?? 1 };
}

function trace(
  { wgsl, passes }: LoadedShader,
  fields: readonly Field[],
  holders: readonly UniformHolder[],
  headed: Set<string>,
): Facts {
  const wholes = holders.filter(({ name }) => !headed.has(name)).map(({ name }) => name);
  try {
    const entryPoints = passes.map(({ entryPoint }) => entryPoint);
    return traceFlow(wgsl, entryPoints, [...wholes, ...fields.map(({ path }) => path)]);
  } catch {
    // The names still give guesses. A survey reads the same syntax, and will report that it cannot.
    return new Facts();
  }
}

/** The two shaders of a comparison must be given the same values, or their outputs would differ. */
function reconcile(first: Assumptions, guesses: Map<string, Guess>, width: number): void {
  for (const [path, mine] of guesses) {
    const isSame = (other: string): boolean => plainName(other) === plainName(path);
    const key = first.guesses.has(path) ? path : [...first.guesses.keys()].find(isSame);
    const theirs = key === undefined ? undefined : first.guesses.get(key);
    if (theirs?.numbers.length !== mine.numbers.length) continue;
    if (width !== 1 && !mine.countsScalars) continue;
    if (isBlind(theirs) && !isBlind(mine)) first.guesses.set(key!, mine);
    else guesses.set(path, theirs);
  }
}

function describeShape(
  { notes, spell }: BenchEnv,
  { label }: LoadedShader,
  shape: Shape,
  extent: Triple,
): void {
  if (shape.extent === extent) return;
  const [width, height] = shape.sides;
  const each =
    shape.rows && `, and gives each ${shape.rows.perWorkgroup ? 'workgroup' : 'invocation'} a row`;
  notes.add(
    `${label} is taken to work on ${height} rows of ${width}${each ?? ''}. ` +
      `For another shape, give a ${spell.size} of two axes.`,
  );
}

const lengthsOf = (plans: readonly BufferPlan[]): Map<string, number> =>
  new Map(plans.map(({ variable, length }) => [variable.name, length]));

/** Every row gets the same uniforms, so the first stands for them all. */
function firstBlock([{ variant, overrides }]: readonly RowPlan[]): Triple {
  return typeof variant === 'string' ? [1, 1, 1] : blockOf(variant.reflections[0], overrides);
}

/** Seeded integers that end a loop over an array. Real ones, such as row offsets, have an order. */
export function seededBounds({ facts, plans }: Assumptions): { name: string; line: number }[] {
  return [...plans].flatMap(([name, { variable, given }]) => {
    const origin = `data:${name}`;
    const isSeeded = (given === undefined || typeof given === 'number') && !variable.writes;
    const loop = [...facts.loops.values()].find(({ exit }) => exit.has(origin));
    const walks = [...facts.indices.values()].some(
      (index) => index.has(origin) && index.has('counter'),
    );
    return loop && walks && isSeeded && scalarsIn(variable.type.layout).every(isInteger)
      ? { name, line: loop.line }
      : [];
  });
}

export function assume(env: BenchEnv, request: Request): Assumptions {
  const { loaded, rows, parameters, first, earlier } = request;
  const { streams, plans, width } = planArrays(env, request);
  const whole = extentFor(env, loaded, rows);
  const extent: Triple = [Math.ceil(whole[0] / width), whole[1], whole[2]];
  if (width !== 1) {
    env.notes.add(
      `${loaded.label} has elements of another width, so it covers ` +
        `${extent[0]} of them for the other shader's ${whole[0]}.`,
    );
  }

  const headers = plans.flatMap(({ variable, given }) => {
    const isGenerated = given === undefined || typeof given === 'number';
    const type = isGenerated && earlier !== 'by name' && headerOf(variable);
    return type ? { name: variable.name, type } : [];
  });
  const headed = new Set(headers.map(({ name }) => name));
  const holders = [...variablesOf(loaded, env.settings).parameters, ...headers];
  const fields = holders.flatMap(({ name, type }) => parameters.fieldsOf(name, type));
  const facts = trace(loaded, fields, holders, headed);
  const known = { loaded, rows, facts, extent, streams, headed };
  const byName = new Map(plans.map((plan) => [plan.variable.name, plan]));

  const open = fields.filter(({ numbers }) => !numbers);
  if (earlier === 'by name') {
    const guesses = open.map(
      (field) =>
        [field.path, { numbers: guessByNameAlone(field, extent), blind: [false] }] as const,
    );
    return { ...known, plans: byName, guesses: new Map(guesses), shape: { sides: extent, extent } };
  }
  const sized = plans.filter(
    ({ given, length }) => length > 0 && given !== undefined && given !== 'zeros',
  );
  const { guesses, shape } = guessUniforms(facts, fields, {
    extent,
    isFlat: loaded.reflections.every(
      ({ readsPastX, takesFoldedGrid }) =>
        !readsPastX || (takesFoldedGrid && product(extent) === extent[0]),
    ),
    isOneNumber: env.settings.size.length === 1,
    isGridOpen:
      loaded.perInvocation === undefined && loaded.passes.some(({ grid }) => grid === undefined),
    lengths: lengthsOf(sized),
    dataLengths: lengthsOf(sized.filter(({ given }) => ArrayBuffer.isView(given))),
    block: firstBlock(rows),
  });
  if (first) reconcile(first, guesses, width);
  for (const { path, count } of open) {
    const numbers = earlier && Object.hasOwn(earlier, path) ? earlier[path] : [];
    if (numbers.length === count) guesses.set(path, { ...guesses.get(path)!, numbers });
  }
  describeShape(env, loaded, shape, extent);
  return { ...known, plans: byName, guesses, shape };
}
