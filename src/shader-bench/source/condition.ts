// The value of an `#if`: numbers, names, and C's arithmetic, comparisons and logic.

type Operation = (a: number, b: number) => number | boolean;
/** Deferred, so that `defined(N) && N > 1` does not ask for a missing N. */
type Value = () => number;

/** From the loosest to the tightest, after `||` and `&&`. */
const levels: Record<string, Operation>[] = [
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => Math.trunc(a / b), '%': (a, b) => a % b },
];
const maxTokens = 256;

/** `onName` is told of each name whose value is needed, and it counts as 0. NaN if not simple. */
export function evaluateCondition(text: string, onName: (name: string) => void): number {
  const tokens: string[] = text.match(/[\p{XID_Continue}.]+|&&|\|\||[<>=!]=|\S/gu) ?? [];
  let isSimple = tokens.length <= maxTokens;
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;

  function operand(): Value {
    const token = tokens.shift() ?? '';
    if (token === '!' || token === '-') {
      const value = operand();
      return () => (token === '!' ? Number(!value()) : -value());
    }
    if (token === '(') {
      const value = logical('||');
      isSimple &&= take(')');
      return value;
    }
    if (token === 'true' || token === 'false') return () => Number(token === 'true');
    if (/^[_\p{XID_Start}]/u.test(token)) return () => (onName(token), 0);
    const number = /^\d/.test(token) ? Number(token.replace(/[iul]+$/i, '')) : NaN;
    isSimple &&= !Number.isNaN(number);
    return () => number;
  }

  function binary(level: number): Value {
    if (level === levels.length) return operand();
    let value = binary(level + 1);
    while (Object.hasOwn(levels[level], tokens[0])) {
      const [left, operation, right] = [value, levels[level][tokens.shift()!], binary(level + 1)];
      value = () => Number(operation(left(), right()));
    }
    return value;
  }

  function logical(operator: '||' | '&&'): Value {
    const terms: Value[] = [];
    do terms.push(operator === '||' ? logical('&&') : binary(0));
    while (take(operator));
    if (terms.length === 1) return terms[0];
    return () => Number(terms[operator === '||' ? 'some' : 'every']((term) => term()));
  }

  if (!isSimple) return NaN;
  const value = logical('||');
  return isSimple && tokens.length === 0 ? value() : NaN;
}
