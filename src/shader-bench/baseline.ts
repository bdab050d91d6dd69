// Saved reports as baselines.
export { checkAgainst, type BaselineCheck } from './baseline/check.js';
export { parseBaseline, type Baseline } from './baseline/parse.js';
export { checkSameSize } from './baseline/workload.js';
