// A shader compiler may treat floats as real numbers: reassociate, factor, fuse a product into a sum,
// and cancel x - x or x * 0. A fence hides a value from it, for one integer operation. This pass puts
// one wherever such a rewrite could change more than the last bit. Routines place their own.
import { reachable, simplify, type Program } from '../../ir/program.js';
import { locationOf, Value, type Op } from '../../ir/value.js';

/** What a compiler can see that a float is. */
const SUM = 1;
const PRODUCT = 2;
const LITERAL = 4;
const INTEGER = 8;
/** The sum of a short reduction, such as a row of a small matrix product. */
const TOTAL = 16;
const ARITHMETIC = SUM | PRODUCT | LITERAL | TOTAL;

const forms: Partial<Record<Op, number>> = {
  add: SUM,
  sub: SUM,
  mulAdd: SUM,
  mul: PRODUCT,
  div: PRODUCT,
  const: LITERAL,
  convert: INTEGER,
  call: ARITHMETIC,
  input: ARITHMETIC,
  carried: ARITHMETIC,
  last: ARITHMETIC,
};

/** These hide their arguments. Any other operation without a form, such as `select`, shows them. */
const opaque: readonly Op[] = ['load', 'sqrt', 'rounded', 'distinct'];

/** The forms of an argument that an operation could be merged with. */
const hazards: Partial<Record<Op, number>> = {
  add: ARITHMETIC,
  sub: ARITHMETIC,
  mulAdd: ARITHMETIC,
  call: ARITHMETIC,
  mul: PRODUCT | LITERAL,
  sqrt: PRODUCT,
  convert: INTEGER,
};

/** Only values with an origin in common can be proved equal. */
function mayCancel(a: Value, b: Value): boolean {
  const origins = (value: Value): Value[] =>
    reachable([value], (each) =>
      each.op === 'load' && locationOf(each).kind !== 'indexed' ? [] : each.args,
    );
  const known = new Set(origins(a));
  return origins(b).some((origin) => known.has(origin));
}

export function fenced(given: Program): Program {
  const seen = new Map<Value, number>();
  const nonNegative = new Set<Value>();
  const formOf = ({ op, type, args }: Value): number =>
    type !== 'f32' || opaque.includes(op)
      ? 0
      : (forms[op] ?? args.reduce((form, arg) => form | seen.get(arg)!, 0));
  // A literal that stands alone is the library's own: a user's numbers are parameters.
  const fence = (value: Value, hazard = 0): Value =>
    value.op !== 'const' && seen.get(value)! & hazard ? value.rounded() : value;

  const program = simplify(given, (value) => {
    const { op, type, args, detail } = value;
    const accumulates = type === 'f32' && op === 'add' && detail;
    seen.set(value, accumulates ? TOTAL : formOf(value));
    const [a, b] = args;
    const isOneSign = op === 'add' && a !== b && args.every((arg) => nonNegative.has(arg));
    if (isOneSign || op === 'abs' || (op === 'mul' && a === b)) nonNegative.add(value);
    // Such terms, as in a sum of squares, lose only their last bit however they are added.
    if (isOneSign) return value;
    const isSum = type === 'f32' && (op === 'add' || op === 'sub');
    const kept = args.map((arg) => fence(arg, accumulates ? SUM | LITERAL : hazards[op]));
    // Equal terms are still equal behind equal fences.
    const isAlike = (kept[0] === a) === (kept[1] === b);
    if (isSum && isAlike && b.op !== 'distinct' && mayCancel(a, b)) kept[1] = b.apply('distinct');
    return kept.some((arg, i) => arg !== args[i]) ? new Value(op, type, kept, detail) : value;
  });
  // A reduction goes on to add the results. It may fuse a product, within the error of its sum.
  return { ...program, results: program.results.map((result) => fence(result, SUM)) };
}
