// What a shader wrote, and whether another run wrote the same.
import { isClose, isSame } from '../user-shader/tolerance.js';
import type { Bytes } from './contents.js';
import type { Data } from './data.js';
import type { BenchEnv } from './env.js';
import type { OutputCheck } from './report.js';

/** Each buffer and texture of a run, with its bytes afterwards. */
export type Outputs = Map<Data, Bytes>;

export async function downloadOutputs(data: readonly Data[]): Promise<Outputs> {
  const outputs: Outputs = new Map();
  for (const each of data) outputs.set(each, each.writes ? await each.download() : each.contents);
  return outputs;
}

export function isUnchanged({ contents }: Data, after: Bytes): boolean {
  for (let at = 0; after !== contents && at < after.length; at++) {
    if (after[at] !== contents[at]) return false;
  }
  return true;
}

const show = (value: number): number => (Number.isInteger(value) ? value : +value.toPrecision(8));

export function numbersOf(data: Data, bytes: Bytes): Float64Array {
  const numbers = new Float64Array(data.numberCount);
  let index = 0;
  data.forEachNumber(bytes, (value) => (numbers[index++] = value));
  return numbers;
}

/** A comparison, with the reason if its match means little. */
export type Agreement = Omit<OutputCheck, 'conclusive'> & { doubt?: string };

/** An array of wider elements may end in a few more numbers. */
const maxPadding = 15;
/** A difference of this share of the largest number is no rounding error. */
const grossError = 0.01;

function compareNumbers(
  [first, expectedBytes]: [Data, Bytes],
  [second, actualBytes]: [Data, Bytes],
  { settings: { rtol, atol }, spell }: BenchEnv,
): { difference?: string; doubt?: string; largest: number } {
  const expected = numbersOf(first, expectedBytes);
  let [index, wrong, largest, excused, scale, example] = [-1, 0, 0, 0, 0, ''];
  second.forEachNumber(actualBytes, (value, exact, slack) => {
    const wanted = expected[++index];
    if (Number.isFinite(wanted)) scale = Math.max(scale, Math.abs(wanted));
    if (index >= expected.length || isSame(value, wanted)) return;
    if (!exact && isClose(value, wanted, { rtol, atol: atol + (slack < Infinity ? slack : 0) })) {
      const distance = Math.abs(value - wanted);
      largest = Math.max(largest, distance);
      if (distance > slack + rtol * Math.abs(wanted)) excused = Math.max(excused, distance);
    } else if (wrong++ === 0) {
      example = `number ${index} is ${show(value)}, not ${show(wanted)}`;
    }
  });
  const { name, numberCount } = second;
  const total = Math.min(expected.length, numberCount);
  if (wrong > 0)
    return { largest, difference: `${name} differs in ${wrong} of ${total} numbers: ${example}` };
  if (Math.abs(expected.length - numberCount) > maxPadding) {
    return {
      largest,
      doubt: `${name} has ${expected.length} numbers in one run and ${numberCount} in the other, so the two did not do the same work.`,
    };
  }
  if (excused <= grossError * scale) return { largest };
  return {
    largest,
    doubt: `The numbers in ${name} are so small that any would be within the absolute tolerance. Give a smaller ${spell.atol}.`,
  };
}

/** Compares number by number, so that `array<f32>` can match `array<vec4f>`. */
export function compareOutputs(expected: Outputs, actual: Outputs, env: BenchEnv): Agreement {
  const found = [...actual].flatMap((second) => {
    const first = [...expected].find(([{ stream }]) => stream === second[0].stream);
    if (!first || !(first[0].writes || second[0].writes)) return [];
    return { name: second[0].name, ...compareNumbers(first, second, env) };
  });
  if (found.length === 0) return { matches: null, detail: 'there is no written buffer to compare' };
  const difference = found.find((each) => each.difference)?.difference;
  if (difference) return { matches: false, detail: difference };
  const largest = Math.max(...found.map((each) => each.largest));
  const closeness = largest ? `within ${largest.toPrecision(2)}` : 'identical';
  const detail = `${found.map(({ name }) => name).join(', ')}: ${closeness}`;
  return { matches: true, detail, doubt: found.find(({ doubt }) => doubt)?.doubt };
}
