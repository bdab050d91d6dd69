// What a shader wrote: how much, and whether another run wrote the same.
import { forEachNumber, numbersIn } from '../user-shader/layout.js';
import { isInteger, readNumber } from '../user-shader/numbers.js';
import { isClose, isSame, type Tolerance } from '../user-shader/tolerance.js';
import type { Bytes } from './contents.js';
import type { OutputCheck } from './report.js';
import type { Binding } from './workload.js';

/** The bytes of each written buffer after one dispatch. */
export type Outputs = Map<Binding, Bytes>;

const lineWords = 16;

/** The bytes in the 64-byte cache lines that differ, since memory is moved a line at a time. */
export function changedBytes(before: Bytes, after: Bytes): number {
  const [old, now] = [before, after].map((bytes) => new Uint32Array(bytes.buffer));
  let words = 0;
  for (let start = 0; start < old.length; start += lineWords) {
    const end = Math.min(start + lineWords, old.length);
    let at = start;
    while (at < end && old[at] === now[at]) at++;
    if (at < end) words += end - start;
  }
  return words * 4;
}

/** An estimate of one dispatch's traffic: all of what it reads, and what it was seen to write. */
export function bytesMoved(bindings: readonly Binding[], outputs: Outputs): number {
  return bindings.reduce((sum, binding) => {
    const { variable, contents } = binding;
    if (variable.space === 'uniform') return sum;
    if (variable.reads) return sum + contents.length * (variable.writes ? 2 : 1);
    return sum + (variable.writes ? changedBytes(contents, outputs.get(binding)!) : 0);
  }, 0);
}

function forEachValue(
  binding: Binding,
  outputs: Outputs,
  visit: (value: number, index: number, exact: boolean) => void,
): void {
  const view = new DataView((outputs.get(binding) ?? binding.contents).buffer);
  let index = 0;
  forEachNumber(binding.variable.type.layout, binding.length, (offset, scalar) =>
    visit(readNumber(view, offset, scalar), index++, isInteger(scalar)),
  );
}

const countOf = ({ variable, length }: Binding): number => numbersIn(variable.type.layout, length);

const show = (value: number): number => (Number.isInteger(value) ? value : +value.toPrecision(8));

/** Compares number by number, so that `array<f32>` can match `array<vec4f>`. */
export function compareOutputs(
  pairs: readonly (readonly [Binding, Binding])[],
  expectedOutputs: Outputs,
  actualOutputs: Outputs,
  tolerance: Tolerance,
): OutputCheck {
  const written = pairs.filter((pair) => pair.some(({ variable }) => variable.writes));
  if (written.length === 0) {
    return { matches: null, detail: 'there is no written buffer to compare' };
  }
  let largest = 0;
  for (const [first, second] of written) {
    const expected = new Float64Array(countOf(first));
    forEachValue(first, expectedOutputs, (value, index) => (expected[index] = value));
    let wrong = 0;
    let example = '';
    forEachValue(second, actualOutputs, (value, index, exact) => {
      const wanted = expected[index];
      if (index >= expected.length || isSame(value, wanted)) return;
      if (!exact && isClose(value, wanted, tolerance)) {
        largest = Math.max(largest, Math.abs(value - wanted));
      } else if (wrong++ === 0) {
        example = `number ${index} is ${show(value)}, not ${show(wanted)}`;
      }
    });
    if (wrong > 0) {
      const total = Math.min(expected.length, countOf(second));
      const detail = `${second.variable.name} differs in ${wrong} of ${total} numbers: ${example}`;
      return { matches: false, detail };
    }
  }
  const names = written.map(([, second]) => second.variable.name).join(', ');
  const closeness = largest ? `within ${largest.toPrecision(2)}` : 'identical';
  return { matches: true, detail: `${names}: ${closeness}` };
}
