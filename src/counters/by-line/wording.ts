// What the sentences about races and the verdict have in common.
import type { Triple } from '../../user-shader/launch.js';
import type { AccessSite } from '../recorder.js';
import { positionIn } from './sample.js';

export interface Launch {
  readonly grid: Triple;
  readonly block: Triple;
}

export const figure = (value: number): string =>
  value.toLocaleString('en-US', { maximumFractionDigits: value < 10 ? 1 : 0 });

export const counted = (count: number, noun: string): string =>
  `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export function verbOf({ writes, order }: AccessSite): string {
  if (!writes) return 'reads';
  return order === 'atomic' ? 'updates' : 'writes';
}

/** A linear number as the shader sees it: "3", or "(3, 1)" among sizes of two axes. */
export function idIn(sizes: Triple, number: number): string {
  const axes = 1 + sizes.findLastIndex((size) => size > 1);
  return axes > 1 ? `(${positionIn(sizes, number).slice(0, axes).join(', ')})` : String(number);
}

export const invocationIn = (
  { grid, block }: Launch,
  workgroup: number,
  invocation: number,
): string => `invocation ${idIn(block, invocation)} of workgroup ${idIn(grid, workgroup)}`;
