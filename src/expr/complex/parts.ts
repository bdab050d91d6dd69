// A complex array is two real ones. It is taken apart here, so no plan or back end ever sees one.
import { complexDType, isComplexDType, realDType, type AnyDType } from '../../tensor/dtype.js';
import { broadcastShapes, sameShape, sizeOf } from '../../tensor/shape.js';
import { constant, inputOf, weakNumbers } from '../leaves.js';
import { isComplex, leavesOf, lift } from '../lift.js';
import { makeNode, type Node } from '../node.js';
import { asNode, isNumbers, numberIn, op, type Term } from '../ops/elementwise.js';
import { castMeant } from '../ops/shadow.js';
import { slice } from '../ops/slice.js';
import { broadcastTo, stack } from '../ops/views.js';
import { cast, floatDType, notReal } from '../promotion.js';

export const dtypeOfNode = (node: Node): AnyDType =>
  isComplex(node) ? complexDType(node.dtype) : node.dtype;

/** The parts broadcast. JavaScript numbers stay weakly typed, as in `0.1j`, so they keep their precision. */
export function complex(real: Term, imaginary: Term): Node {
  const given = [real, imaginary].map(asNode);
  const dtype = floatDType(given);
  const shape = broadcastShapes(
    'complex',
    given.map((part) => part.shape),
  );
  const asNumbers = (part: Node): Node | undefined => {
    if (part.weak && sameShape(part.shape, shape)) return { ...part, shadow: undefined };
    const number = numberIn(part);
    if (number === undefined || !given.every(isNumbers)) return undefined;
    return weakNumbers(new Array<number>(sizeOf(shape)).fill(number), shape);
  };
  const numbers = given.every((part) => part.weak)
    ? given.flatMap((part) => asNumbers(part) ?? [])
    : [];
  // The parts of a compaction have one unknown length, and a view of them would keep it unknown.
  const fitted = (part: Node): Node =>
    `${part.shape}` === `${shape}` ? part : broadcastTo(part, shape);
  const parts =
    numbers.length === 2 ? numbers : given.map((part) => fitted(castMeant(part, dtype)));
  return makeNode({ kind: 'complex', shape, dtype }, parts);
}

/**
 * The real and the imaginary part of each operand, as floats of one precision. A real operand has
 * only the first. For `elementwise` work numbers stay so, if all are, and it is folded.
 */
export function partsOf(operands: readonly Node[], elementwise = false): Node[][] {
  const dtype = floatDType(operands);
  const leaves = operands.flatMap(leavesOf);
  const lists = leaves.filter(({ shape }) => shape.length > 0);
  const folds =
    elementwise &&
    leaves.every(isNumbers) &&
    lists.every(({ shape }) => sameShape(shape, lists[0].shape));
  return operands.map((operand) =>
    leavesOf(operand).map((part) =>
      folds ? weakNumbers(part.weak!, part.shape) : castMeant(part, dtype),
    ),
  );
}

/** The imaginary part of a real array. */
export const zerosFor = (x: Node): Node =>
  isNumbers(x)
    ? weakNumbers(
        x.weak!.map(() => 0),
        x.shape,
      )
    : constant(0, x.dtype, x.shape);

/** Both parts of each operand, real ones too. */
export const pairsOf = (operands: readonly Node[], elementwise = false): Node[][] =>
  partsOf(operands, elementwise).map(([re, im]) => [re, im ?? zerosFor(re)]);

/** A linear function of real arrays, on complex ones too. */
export function componentwise(
  operands: readonly Node[],
  build: (...parts: Node[]) => Node,
  elementwise = false,
): Node {
  if (!operands.some(isComplex)) return build(...operands);
  const pairs = pairsOf(operands, elementwise);
  const [re, im] = [0, 1].map((i) => build(...pairs.map((pair) => pair[i])));
  return complex(re, im);
}

/** A product of real arrays, on complex ones too. */
export function bilinear(
  x: Node,
  y: Node,
  times: (a: Node, b: Node) => Node,
  elementwise = false,
): Node {
  if (!isComplex(x) && !isComplex(y)) return times(x, y);
  const [[a, b], [c, d]] = partsOf([x, y], elementwise);
  if (!b || !d) return complex(times(a, c), b ? times(b, c) : times(a, d));
  return complex(op('sub', times(a, c), times(b, d)), op('add', times(a, d), times(b, c)));
}

/** `astype`. Only bool may take the place of a complex dtype, so no imaginary part is dropped unseen. */
export function castTo(operation: string, x: Node, dtype: AnyDType): Node {
  if (isComplexDType(dtype)) {
    const [re, im] = leavesOf(x).map((part) => castMeant(part, realDType(dtype)));
    return complex(re, im ?? zerosFor(re));
  }
  if (!isComplex(x)) return castMeant(x, dtype);
  if (dtype !== 'bool') throw notReal(operation, `${dtype} has no imaginary part`);
  return op('or', ...x.inputs.map((part) => cast(part, dtype)));
}

/** Floats whose last axis holds the two parts, as a complex array. */
export const fromPairs = (pairs: Node): Node =>
  complex(slice(pairs, ['...', 0]), slice(pairs, ['...', 1]));

/** Whether `part` is `pairs[..., half]`. */
const isHalfOf = (pairs: Node, part: Node, half: number): boolean =>
  part.kind === 'view' &&
  part.inputs[0] === pairs &&
  `${pairs.shape}` === `${[...part.shape, 2]}` &&
  part.axes.every(({ start, step, axis }, i) =>
    i < part.shape.length ? axis === i && step === 1 : axis === undefined && start === half,
  );

/** An array as it is stored: a complex one has a last axis for its two parts. */
export function asStored(x: Node): Node {
  if (!isComplex(x)) return cast(x, x.dtype);
  const [re, im] = x.inputs;
  if (re.kind === 'input' && im.kind === 'input' && re.source === im.source) {
    const { source, shape, strides, offset } = re;
    if (im.offset === offset + 1 && `${im.strides}` === `${strides}`)
      return inputOf(source, { shape: [...shape, 2], strides: [...strides, 1], offset });
  }
  return lift(x.inputs, (parts) => {
    const [pairs] = parts[0].inputs;
    if (parts.every((part, i) => isHalfOf(pairs, part, i))) return pairs;
    return stack(
      parts.map((part) => cast(part, x.dtype)),
      -1,
    );
  });
}
