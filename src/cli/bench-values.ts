// Parsers for the values of the flags that only `lanework bench` has.
import type { Pass } from '../shader-bench/options.js';
import type { Constants } from '../user-shader/constants.js';
import type { UniformValue } from '../user-shader/uniforms.js';
import * as parse from './flag-values.js';
import { countPattern, reject, type Named } from './flag-values.js';
import { sideNames } from '../shader-bench/side-names.js';

const isCounts = (text: string): boolean => text.split(/x/i).every((n) => countPattern.test(n));

/** `8x8` is two sides, and `0x10` is sixteen. */
function constantOrSides(text: string, name: string): number | boolean | number[] {
  const isSides = name === sideNames[0] && /^\s*[1-9]\d*x/i.test(text);
  return isSides ? parse.dimensions(text) : parse.constant(text);
}

export const sweep = (text: string, name: string): (number | boolean | number[])[] =>
  parse.listOf((value) => constantOrSides(value, name))(text);

export function constants(text: string, earlier: Constants = {}): Constants {
  const [[name, value]] = Object.entries(parse.named(constantOrSides)(text));
  const added = Array.isArray(value)
    ? Object.fromEntries(value.map((side, axis) => [sideNames[axis], side]))
    : { [name]: value };
  const repeated = Object.keys(added).find((key) => Object.hasOwn(earlier, key));
  return repeated ? reject(`${repeated} is given twice.`) : { ...earlier, ...added };
}

/** The name may be the whole expression in a `${…}`, comparisons included. */
export function defines(text: string, earlier: Named<string> = {}): Named<string> {
  const [, name, value = '1'] =
    /^\s*([^=\s].*?)\s*(?:(?<![=!<>])=(?!=)(.*))?$/s.exec(text) ?? reject('Write NAME=TEXT.');
  if (Object.hasOwn(earlier, name)) reject(`${name} is given twice.`);
  return { ...earlier, [name]: value };
}

export const sidesOrFile = (text: string): number[] | string =>
  isCounts(text.replaceAll(',', 'x')) ? parse.dimensions(text) : text;

export const outputFile = (text: string): string =>
  /\.(png|npy|bin)$/i.test(text) ? text : reject(`End "${text}" with .png, .npy or .bin.`);

/** Splits outside brackets, which hold the numbers of a vector. */
const splitAt = (separator: string, text: string): string[] =>
  text.split(new RegExp(`${separator}(?![^[]*\\])`)).map((part) => part.trim());

function pass(text: string): string | Pass {
  const [entryPoint, ...parts] = splitAt(':', text);
  if (!/^[_\p{XID_Start}]\p{XID_Continue}*$/u.test(entryPoint)) {
    reject('Start each pass with an entry point, as in scan,sums:1,add or step:k=2:dir=[0,1].');
  }
  if (parts.length === 0) return entryPoint;
  const grids = parts.filter((part) => !part.includes('=')).map(parse.dimensions);
  if (grids.length > 1) reject(`${entryPoint} has ${grids.length} grids. Write one, as in 4x4.`);
  let uniforms: Named<unknown> | undefined;
  for (const part of parts) {
    if (part.includes('=')) uniforms = parse.named(parse.uniform)(part, uniforms);
  }
  return { entryPoint, grid: grids[0], uniforms: uniforms as Named<UniformValue> | undefined };
}

export const passes = (text: string): (string | Pass)[] => splitAt(',', text).map(pass);

/** Text with a name in it is left for {@link axesOf}, since a name may hold an x. */
export function perInvocation(text: string): number | number[] | string {
  const hasName = text.split(/x/i).some((part) => /^\D/.test(part));
  if (hasName || !/^\d/.test(text)) return text;
  const counts = parse.dimensions(text);
  return counts.length > 1 ? counts : counts[0];
}

/** Each way to cut `text` at an x into at most `most` parts, the uncut first. */
function cutsOf(text: string, most: number): string[][] {
  if (most === 1) return [[text]];
  const cuts = [...text.matchAll(/(?<=.)x(?=.)/gi)].flatMap(({ index }) =>
    cutsOf(text.slice(index + 1), most - 1).map((rest) => [text.slice(0, index), ...rest]),
  );
  return [[text], ...cuts];
}

/** `TMxTN` is two axes and `maxItems` is one: the constants that `wgsl` declares tell which. */
export function axesOf(text: string, wgsl: string): string | (number | string)[] {
  const declared = wgsl.matchAll(/\b(?:const|override)\s+(\p{XID_Continue}+)/gu);
  const names = new Set([...declared].map(([, name]) => name));
  const isCount = (part: string): boolean => /^[1-9]\d*$/.test(part);
  const isKnown = (part: string): boolean => isCount(part) || names.has(part);
  const cuts = cutsOf(text, 3);
  // Failing that, the benchmark's own error is to name the part that is misspelt.
  const parts = cuts.find((cut) => cut.every(isKnown)) ??
    cuts.find((cut) => isKnown(cut[0])) ?? [text];
  return parts.length > 1 ? parts.map((part) => (isCount(part) ? Number(part) : part)) : text;
}
