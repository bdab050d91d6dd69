// The plain evaluator: each operation under its public name, with the receiver as first argument.
import { elementwise } from './elementwise.js';
import { indexing } from './indexing.js';
import { ordering, reductions, scans } from './lanes.js';
import { products } from './products.js';
import { broadcastTo, concat, flip, reshape, slice, stack, transpose } from './views.js';

export const oracle = {
  ...elementwise,
  ...reductions,
  ...scans,
  ...ordering,
  ...indexing,
  ...products,
  ...{ broadcastTo, concat, flip, reshape, slice, stack, transpose },
  allclose: (a, b, options) => reductions.all(elementwise.isclose(a, b, options)),
};
