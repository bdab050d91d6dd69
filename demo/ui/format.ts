export const whole = (value: number): string => Math.round(value).toLocaleString('en-US');

export const rounded = (value: number, digits = 3): string =>
  value.toLocaleString('en-US', { maximumSignificantDigits: digits });

export const milliseconds = (value: number): string => `${rounded(value, value < 10 ? 2 : 3)} ms`;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
