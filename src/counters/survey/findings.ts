// Reads a survey's marks as what the dispatch did.
import { BUSY_WORDS, bitmapWords, LOOP_REACHED, type AreaMarks, type MarkLayout } from './marks.js';

export interface AreaUse {
  /** Distinct words, or texels. */
  read: number;
  written: number;
  /** The distinct elements of which some part was written, and one more than the last one's index. */
  elementsWritten: number;
  elementsSpanned: number;
  /** Invocations that used an index out of range, and the length in words that would hold them all. */
  strays: number;
  lengthWanted: number;
  /** Invocations whose first plain write met a word that was already written. */
  overwrites: number;
}

export interface Findings {
  /** The share of the grid that was run. Below 1, the counts are estimates for all of it. */
  covered: number;
  areas: Map<string, AreaUse>;
  /** Invocations that wrote something, or read an element of an array. */
  busy: number;
  /** The share of the workgroups that wrote something. */
  writers: number;
  /** For each loop that was reached, by its offset in the source: 0, 1, or 2 for two or more. */
  rounds: Map<number, number>;
}

/** Where an area's elements lie, in words. */
export interface Elements {
  readonly first: number;
  readonly stride: number;
}

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const bitmapAt = (words: Uint32Array, start: number, bits: number): Uint32Array =>
  words.subarray(start, start + bitmapWords(bits));

const bitsIn = (bitmap: Uint32Array): number =>
  bitmap.reduce((sum, word) => sum + bitCount(word), 0);

function useOf(words: Uint32Array, area: AreaMarks, { first, stride }: Elements): AreaUse {
  const written = bitmapAt(words, area.written, area.length);
  let [elementsWritten, elementsSpanned] = [0, 0];
  written.forEach((bits, at) => {
    for (; bits !== 0; bits &= bits - 1) {
      const word = 32 * at + 31 - Math.clz32(bits & -bits);
      const spanned = Math.floor((word - first) / stride) + 1;
      if (spanned > elementsSpanned)
        [elementsWritten, elementsSpanned] = [elementsWritten + 1, spanned];
    }
  });
  return {
    read: bitsIn(bitmapAt(words, area.read, area.length)),
    written: bitsIn(written),
    ...{ elementsWritten, elementsSpanned },
    strays: words[area.strays],
    lengthWanted: words[area.furthest],
    overwrites: words[area.overwrites],
  };
}

export function readMarks(
  words: Uint32Array,
  layout: MarkLayout,
  shader: { elements: readonly Elements[]; loopStarts: readonly number[]; covered: number },
): Findings {
  const { elements, loopStarts, covered } = shader;
  const { areas, writers, workgroupBits } = layout;
  const rounds = loopStarts.flatMap((start, index) => {
    const seen = words[layout.loops + index];
    return seen < LOOP_REACHED ? [] : [[start, Math.min(2, seen - LOOP_REACHED)] as const];
  });
  return {
    covered,
    areas: new Map(areas.map((area, at) => [area.name, useOf(words, area, elements[at])])),
    busy: words.subarray(0, BUSY_WORDS).reduce((sum, count) => sum + count),
    writers: bitsIn(bitmapAt(words, writers, workgroupBits)) / workgroupBits,
    rounds: new Map(rounds),
  };
}

/**
 * Carries each count on to the whole grid, at the rate at which the last slice added to it. Data
 * that every workgroup reads is then counted once, and not once for each.
 */
export function extrapolate(before: Findings, last: Findings, layout: MarkLayout): Findings {
  const slicesLeft = (1 - last.covered) / (last.covered - before.covered);
  const carried = (old: number, now: number): number => now + slicesLeft * (now - old);
  const areas = layout.areas.map(({ name, length }): [string, AreaUse] => {
    const [old, use] = [before.areas.get(name)!, { ...last.areas.get(name)! }];
    for (const key of ['read', 'written', 'elementsWritten', 'strays', 'overwrites'] as const) {
      use[key] = Math.round(carried(old[key], use[key]));
    }
    for (const key of ['read', 'written'] as const) use[key] = Math.min(use[key], length);
    return [name, use];
  });
  return {
    ...last,
    areas: new Map(areas),
    busy: Math.round(last.busy / last.covered),
    writers: Math.min(1, last.writers / last.covered),
  };
}
