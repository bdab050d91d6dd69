// The elementwise operations that the rest are built from. src/operations/operation.ts says how the
// comment on each becomes its method and its entry in the manual.
import { arithmetic } from './arithmetic.js';
import { logic } from './logic.js';
import { math } from './math.js';
import { special } from './special.js';

export const rows = { ...arithmetic, ...logic, ...math, ...special };

export type RowName = keyof typeof rows;
