// NumPy's names for our functions and keywords.

/** Each of ours, and then NumPy's for it, in camel case. */
const table = (rows: string): ReadonlyMap<string, string> =>
  new Map(
    rows.split(', ').flatMap((row) => {
      const [ours, ...theirs] = row.split(' ');
      return theirs.map((name): [string, string] => [name, ours]);
    }),
  );

const functionNames = table(
  'sub subtract, mul multiply, div divide trueDivide, floorDiv floorDivide, mod remainder, ' +
    'pow power, neg negative, abs absolute, round around rint, trunc fix, ' +
    'lt less, le lessEqual, gt greater, ge greaterEqual, eq equal, ne notEqual, ' +
    'and bitwiseAnd, or bitwiseOr, xor bitwiseXor, ' +
    'not invert bitwiseNot bitwiseInvert, shl leftShift bitwiseLeftShift, ' +
    'shr rightShift bitwiseRightShift, asinh arcsinh, acosh arccosh, atanh arctanh, ' +
    'degrees rad2deg, radians deg2rad, conj conjugate, ravel flatten, integers randint, ' +
    'zeros empty, zerosLike emptyLike, ' +
    'asin arcsin, acos arccos, atan arctan, atan2 arctan2, ' +
    'min amin, max amax, count countNonzero, concat concatenate, transpose permuteDims',
);

const keywords = table('min aMin, max aMax, shape newshape, ddof correction');

/** Most differ only so: `broadcast_to` is `broadcastTo`, and `equal_nan` is `equalNan`. */
export const camelCase = (name: string): string =>
  name.includes('_') ? name.replace(/(?!^)_[a-z]/g, (pair) => pair[1].toUpperCase()) : name;

function respell(names: ReadonlyMap<string, string>, name: string): string {
  const camel = camelCase(name);
  return names.get(camel) ?? camel;
}

export const ourFunction = (name: string): string => respell(functionNames, name);
export const ourKeyword = (name: string): string => respell(keywords, name);
