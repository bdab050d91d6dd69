// What a shader wrote, and whether another run wrote the same.
import { isClose, isSame, type Tolerance } from '../user-shader/tolerance.js';
import type { Bytes } from './contents.js';
import type { Data } from './data.js';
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

/** The first difference, or else the largest distance between two numbers. */
function compareNumbers(
  [first, expectedBytes]: [Data, Bytes],
  [second, actualBytes]: [Data, Bytes],
  { rtol, atol }: Tolerance,
): string | number {
  const expected = new Float64Array(first.numberCount);
  let [index, wrong, largest, example] = [0, 0, 0, ''];
  first.forEachNumber(expectedBytes, (value) => (expected[index++] = value));
  index = -1;
  second.forEachNumber(actualBytes, (value, exact, slack) => {
    const wanted = expected[++index];
    if (index >= expected.length || isSame(value, wanted)) return;
    if (!exact && isClose(value, wanted, { rtol, atol: atol + (slack < Infinity ? slack : 0) })) {
      largest = Math.max(largest, Math.abs(value - wanted));
    } else if (wrong++ === 0) {
      example = `number ${index} is ${show(value)}, not ${show(wanted)}`;
    }
  });
  const total = Math.min(first.numberCount, second.numberCount);
  return wrong > 0 ? `${second.name} differs in ${wrong} of ${total} numbers: ${example}` : largest;
}

/**
 * Compares number by number, so that `array<f32>` can match `array<vec4f>`. `isTelling` says that
 * both runs did enough for a match to mean something.
 */
export function compareOutputs(
  expected: Outputs,
  actual: Outputs,
  tolerance: Tolerance,
  isTelling: boolean,
): OutputCheck {
  const names: string[] = [];
  let largest = 0;
  for (const second of actual) {
    const first = [...expected].find(([{ stream }]) => stream === second[0].stream);
    if (!first || !(first[0].writes || second[0].writes)) continue;
    const found = compareNumbers(first, second, tolerance);
    if (typeof found === 'string') return { matches: false, conclusive: true, detail: found };
    largest = Math.max(largest, found);
    names.push(second[0].name);
  }
  if (names.length === 0) {
    return { matches: null, conclusive: false, detail: 'there is no written buffer to compare' };
  }
  const closeness = largest ? `within ${largest.toPrecision(2)}` : 'identical';
  return { matches: true, conclusive: isTelling, detail: `${names.join(', ')}: ${closeness}` };
}

/** The results of either run that the other has nothing to compare with. Scratch space is read too. */
export function unpairedResults(...runs: [Outputs, Outputs]): Data[] {
  const [first, second] = runs.map((outputs) => [...outputs.keys()]);
  const lone = (mine: Data[], theirs: Data[]): Data[] =>
    mine.filter(
      (data) => data.writes && !data.reads && !theirs.some(({ stream }) => stream === data.stream),
    );
  return [...lone(first, second), ...lone(second, first)];
}
