import { minIndex as example } from '../../examples/min-index.js';
import { fetching, type Problem, returning } from '../harness/problem.js';
import { fillUniform, type Floats } from '../harness/random.js';
import { argminLoop } from '../problems/loops.js';

export function minIndex(data: Floats): Problem {
  fillUniform(data, 1, -1, 1);
  return {
    tolerance: 0,
    loop: () =>
      returning(() => {
        const index = argminLoop(data);
        return [[data[index], index]];
      }),
    lanework(cx) {
      const x = cx.tensor(data);
      return fetching(async () => {
        const { value, index } = await example(cx, x);
        return [[value, index]];
      });
    },
  };
}
