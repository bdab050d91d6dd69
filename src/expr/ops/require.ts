import { check, type FaultName } from '../../ir/faults.js';
import { literal } from '../../ir/value.js';
import type { Node, Operation } from '../node.js';
import { applied } from '../promotion.js';

const checking = (fault: FaultName): Operation => ({
  name: `check ${fault}`,
  cost: 1,
  checks: true,
  lower: (value, ok) => check(fault, value, ok, literal(0, 'i32'), literal(0, 'i32')),
});

/** `value`, with a fault raised wherever it is used and `ok` is false. */
export const requiring = (fault: FaultName, value: Node, ok: Node): Node =>
  applied(checking(fault), value.dtype, [value, ok]);
