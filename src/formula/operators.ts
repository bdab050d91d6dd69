export interface Operator {
  /** That of its operation. */
  readonly name: string;
  /** A higher one binds more tightly. */
  readonly level: number;
}

/** From the loosest to the tightest, as in JavaScript. `**` groups from the right, and is apart. */
const levels: Record<string, string>[] = [
  { '|': 'or' },
  { '^': 'xor' },
  { '&': 'and' },
  { '==': 'eq', '!=': 'ne' },
  { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' },
  { '<<': 'shl', '>>': 'shr' },
  { '+': 'add', '-': 'sub' },
  { '*': 'mul', '/': 'div', '//': 'floorDiv', '%': 'mod', '@': 'matmul' },
];
export const EQUALITY_LEVEL = 3;
export const ORDERING_LEVEL = 4;

export const operators: ReadonlyMap<string, Operator> = new Map(
  levels.flatMap((row, level) =>
    Object.entries(row).map(([symbol, name]): [string, Operator] => [symbol, { name, level }]),
  ),
);
