// A JSON document as an array: plain lists, or what `lanework eval --json` prints.
import { type AnyDType, anyDTypes, isComplexDType, realDType } from '../../tensor/dtype.js';
import { formatShape, sameShape } from '../../tensor/shape.js';
import { type AnyArray, decodedArray } from '../array.js';
import type { Content } from '../content.js';
import { converted } from '../convert.js';
import { checkSize, formatError, type Input, quote } from '../input.js';
import type { OpenInput } from '../open-options.js';
import { withParts } from '../rows.js';
import { flattenNest, showIndices } from './nested.js';
import { parseJson, readJsonText } from './parse.js';
import { isObject, pickNest } from './pick.js';

const isResult = (document: unknown): document is Record<string, unknown> =>
  isObject(document) && ['version', 'shape', 'dtype'].every((key) => key in document);

function decodeResult(input: Input, result: Record<string, unknown>): AnyArray {
  const { version, shape, output } = result;
  const dtype = result.dtype as AnyDType;
  if (version !== 1) {
    const shown = typeof version === 'number' ? version : 'another';
    throw formatError(input, `this result is of version ${shown}, and only version 1 can be read.`);
  }
  if (typeof output === 'string') {
    throw formatError(input, `this result has no data. Its array is in ${quote(output)}.`);
  }
  const isShape = Array.isArray(shape) && shape.every((n) => Number.isInteger(n) && n >= 0);
  if (!isShape || !anyDTypes.includes(dtype)) {
    throw formatError(input, 'this result is damaged: its shape or its dtype is not valid.');
  }
  const numbers = withParts(shape, dtype);
  checkSize(input, numbers, realDType(dtype));
  const placeOf = (indices: readonly number[]): string => `["data"]${showIndices(indices)}`;
  const flat = flattenNest(input, { values: result.data, placeOf });
  // An empty list cannot show the axes within it.
  const shown = numbers.includes(0) ? numbers.slice(0, numbers.indexOf(0) + 1) : numbers;
  if (!sameShape(flat.shape, shown)) {
    const found = `${formatShape(flat.shape)}${isComplexDType(dtype) ? ', with its pairs' : ''}`;
    throw formatError(input, `its shape says ${formatShape(shape)}, but its data is ${found}.`);
  }
  const { data } = converted({ ...input, dtype: realDType(dtype), wantsComplex: false }, flat);
  return decodedArray(data, shape, dtype);
}

/** The parser rounds a long integer without a word, so the text is searched for one that was kept. */
function warnOfRounding(input: Input, text: string, { data }: AnyArray): void {
  const large = new Set<number>();
  for (let i = 0; i < data.length && large.size < 2 ** 20; i++) {
    if (Math.abs(data[i]) >= 2 ** 53) large.add(data[i]);
  }
  if (large.size === 0) return;
  for (const [digits] of text.matchAll(/(?<=[[,:\s]|^)-?\d{16,}(?![\d.eE])/g)) {
    const value = Number(digits);
    if (!large.has(value) || (Number.isFinite(value) && BigInt(value) === BigInt(digits))) continue;
    return input.warn(
      `${input.name}: ${quote(digits)} has too many digits for float64, and was rounded.`,
    );
  }
}

export async function decodeJson(input: OpenInput, content: Content): Promise<AnyArray> {
  const text = await readJsonText(input, content);
  const document = parseJson(input, text);
  const array =
    isResult(document) && input.options.columns === undefined
      ? decodeResult(input, document)
      : flattenNest(input, pickNest(input, document));
  warnOfRounding(input, text, array);
  return converted(input, array);
}
