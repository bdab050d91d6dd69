// Values for the uniforms that were not given, under which the shader does a full job on its arrays.
// How a number is used comes first, since names differ: one author's M is another's N.
import { product } from '../../user-shader/launch.js';
import type { Facts } from '../flow/facts.js';
import type { Field } from '../parameters.js';
import { Clues } from './clues.js';
import { names, plainName } from './names.js';
import { pitchFromLength, shapeOf, sharedLength, type Setting, type Shape } from './shape.js';

export interface Guess {
  readonly numbers: readonly number[];
  /** For each number, whether nothing pointed to a value, so that it is 1. */
  readonly blind: readonly boolean[];
  /** It is a length in numbers, whatever the width of the arrays' elements. */
  readonly countsScalars?: boolean;
}

export const isBlind = ({ blind }: Pick<Guess, 'blind'>): boolean => blind.every(Boolean);

interface Context extends Setting, Omit<Shape, 'extent'> {
  readonly facts: Facts;
  /** What the invocations cover, which may be rows. */
  readonly covered: Shape['extent'];
  readonly total: number;
}

/** Each gives a value, or leaves the number to the rules after it. */
type Rule = (clues: Clues, context: Context) => number | false | undefined;

/** Enough rounds for a fault in a loop to show, and few enough to be quick. */
const rounds = { radius: 2, window: 5, other: 8 };
const usualBins = 256;
const maxVectorLength = 4;

const byRowPitch: Rule = (clues, context) =>
  clues === context.rows?.pitch ? context.rows.length : pitchFromLength(clues, context);

const byBound: Rule = (clues, { isFlat, covered, rows }) => {
  if (clues.bounds.length === 0 || clues.isNamed('radius') || clues.isNamed('offset')) return;
  if (!isFlat || clues.bounds.includes(1))
    return Math.min(...clues.bounds.map((axis) => covered[axis]));
  const isSide = !rows && (clues.isNamed('width') || clues.isNamed('height')) && clues.scales[0];
  return !isSide && product(covered);
};

const byWindow: Rule = (clues) =>
  clues.isNamed('radius') ? rounds.radius : clues.isNamed('window') && rounds.window;

const byBlockName: Rule = (clues, { block }) => clues.isNamed('block') && block[0];

const bySideName: Rule = (clues, { sides }) => {
  const axis = (['width', 'height', 'depth'] as const).findIndex((kind) => clues.isNamed(kind));
  return axis >= 0 && sides[axis];
};

const byStrideName: Rule = (clues, { sides: [width, height], isFlat, rows }) => {
  if (clues.isNamed('elementStride')) return 1;
  if (clues.isNamed('planeStride')) return width * height;
  // A convolution's stride multiplies x and y alike.
  const isOuter = isFlat ? !!rows : !(clues.multiplies(/\.x/) && clues.multiplies(/\.y/));
  return clues.isNamed('rowStride') && clues.scales.length > 0 && isOuter && height > 1 && width;
};

/** The inner size of a product is the lesser side, so that each operand fits its array. */
const byPitch: Rule = (clues, { sides: [width, height] }) => {
  if (height === 1 || clues.scales.length === 0) return;
  if (clues.isNamed('rowStride') || clues.isNamed('run')) return;
  const isInner = clues.loops.length > 0 && !clues.multiplies(/split/);
  return isInner ? Math.min(width, height) : width;
};

const byInnerName: Rule = (clues, { sides: [width, height] }) =>
  height > 1 && clues.isNamed('inner') && clues.loops.length > 0 && Math.min(width, height);

const byLengthName: Rule = (clues, { total }) => {
  if (clues.isNamed('bins')) return Math.min(total, usualBins);
  return (
    (clues.isNamed('wholeLength') || (clues.isNamed('length') && clues.limitsPosition)) && total
  );
};

/** A loop that walks an array of a given length ends where the array does. */
const byLoop: Rule = (clues, context) => {
  const { facts, lengths, total } = context;
  const ends = clues.loops.some(({ exit }) => exit.has('counter')) && !clues.isDivisor;
  if (!ends || clues.isNamed('rowStride') || clues.isNamed('offset')) return;
  const walked = [...lengths].find(
    ([array]) => [...(facts.indices.get(array) ?? [])].join() === 'counter',
  );
  return walked?.[1] ?? (clues.isSharedOut ? sharedLength(context) : Math.min(rounds.other, total));
};

const byOffsetName: Rule = (clues) =>
  (clues.isNamed('offset') || clues.isNamed('index')) && !clues.isSubtracted && 0;

/** Seeded floats lie in [0, 1), and these keep a test of them from always going one way. */
const byFloatName: Rule = (clues) => {
  if (names.lowerBound.test(plainName(clues.field.path))) return 0;
  return clues.isNamed('tolerance') ? 1e-5 : clues.isNamed('threshold') && 0.5;
};

const forCounts = [
  ...[byBlockName, byRowPitch, byBound, byWindow, bySideName, byStrideName, byPitch],
  ...[byInnerName, byLengthName, byLoop, byOffsetName],
];

function guessField(field: Field, parts: readonly Clues[], context: Context): Guess {
  const isExtent =
    field.count > 1 &&
    (names.extent.test(plainName(field.path)) ||
      (field.isInteger && context.facts.guards.has(field.path)));
  const values = parts.map((clues) => {
    // Sizes are often passed as floats.
    const isCount =
      field.isInteger || isExtent || (clues.isNamed('length') && clues.limitsPosition);
    for (const rule of isCount ? forCounts : [bySideName, byFloatName]) {
      const value = rule(clues, context);
      if (typeof value === 'number') return value;
    }
    // The spare floats of such a vector often hold something else.
    const side = isExtent ? context.sides[clues.component] : undefined;
    return side === 1 && !field.isInteger ? undefined : side;
  });
  return {
    numbers: Array.from({ length: field.count }, (_, at) => values[at] ?? 1),
    blind: Array.from({ length: field.count }, (_, at) => values[at] === undefined),
    countsScalars: parts.some((clues) => clues.countsScalars),
  };
}

/** Gives a guess for each field without numbers, by its path, and the shape that they assume. */
export function guessUniforms(
  facts: Facts,
  fields: readonly Field[],
  setting: Setting,
): { guesses: Map<string, Guess>; shape: Shape } {
  const clues = fields.map((field) =>
    Array.from(
      { length: field.count <= maxVectorLength ? field.count : 0 },
      (_, at) => new Clues(facts, field, at),
    ),
  );
  const shape = shapeOf(clues.flat(), setting);
  const context = {
    ...shape,
    ...setting,
    isFlat: setting.isFlat && shape.extent[1] === setting.extent[1],
    facts,
    covered: shape.extent,
    total: product(setting.extent),
  };
  const guesses = fields.flatMap((field, at) =>
    field.numbers ? [] : [[field.path, guessField(field, clues[at], context)] as const],
  );
  return { guesses: new Map(guesses), shape };
}
