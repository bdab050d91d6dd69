// A pattern search over one algorithm's policy entry, from coarse steps to fine ones.
import { median, medianInterval } from '../statistics.js';
import type { Candidate } from './candidate.js';
import type { Entry, Measurement } from './types.js';

export interface SearchContext {
  /** Whether a tuning file may hold the entry, and the device run it unchanged. */
  allows(entry: Entry): boolean;
  /** Returns the reason instead if the entry fails or its result is wrong. */
  prepare(entry: Entry): Promise<Candidate | string>;
  /** Whether this algorithm's share of the budget has room for another candidate. */
  hasTime(): boolean;
  /** Whether the whole budget is spent. Checked between timings. */
  isOverBudget(): boolean;
  onRejected(entry: Entry, reason: string): void;
}

/** A change must save this fraction of the time, so that noise does not replace a good default. */
const minGain = 0.05;

/** Each move multiplies some fields by the factor (1) or divides them by it (-1). */
function movesFor(entry: Entry): Entry[] {
  // Fewer invocations with longer runs keep the tile, and are the likeliest gain.
  const joint: Entry[] = [
    { block: -1, vectors: 1 },
    { blockX: -1, vectors: 1 },
    { blockY: -1, rows: 1 },
  ];
  const single = Object.keys(entry).map((field) => ({ [field]: -1 }));
  const reversed = (move: Entry): Entry =>
    Object.fromEntries(Object.entries(move).map(([field, sign]) => [field, -sign]));
  return [
    ...joint.filter((move) => Object.keys(move).every((field) => field in entry)),
    ...single,
  ].flatMap((move) => [move, reversed(move)]);
}

function moved(entry: Entry, move: Entry, factor: number): Entry {
  const next = { ...entry };
  for (const [field, sign] of Object.entries(move)) next[field] *= factor ** sign;
  // tileK is also a switch: 0 turns off staging in workgroup memory.
  if (move.tileK < 0 && factor > 2) next.tileK = 0;
  if (move.tileK > 0 && entry.tileK === 0) next.tileK = 8 * factor;
  return next;
}

/** Times the two alternately until the result is clear. False if the budget runs out first. */
async function isFaster(
  context: SearchContext,
  challenger: Candidate,
  incumbent: Candidate,
): Promise<boolean> {
  const ratios: number[] = [];
  while (ratios.length < 9) {
    if (context.isOverBudget()) return false;
    ratios.push((await challenger.time()) / (await incumbent.time()));
    if (Math.min(...ratios) > 1.5) return false;
    if (Math.max(...ratios) < 0.4 && ratios.length === 2) return true;
    if (ratios.length < 3) continue;
    if (median(ratios) > 1) return false;
    if (Math.max(...ratios) < 0.7) return true;
  }
  return median(ratios) < 1 - minGain && medianInterval(ratios)[1] < 1;
}

export async function isFasterEntry(
  context: SearchContext,
  challenger: Entry,
  incumbent: Entry,
): Promise<boolean> {
  const pair: Candidate[] = [];
  try {
    for (const entry of [challenger, incumbent]) {
      if (context.isOverBudget()) return false;
      const candidate = await context.prepare(entry);
      if (typeof candidate === 'string') return false;
      pair.push(candidate);
    }
    return await isFaster(context, pair[0], pair[1]);
  } finally {
    for (const candidate of pair) await candidate.dispose();
  }
}

/** Medians from fresh timings: those that chose the winner are biased in its favour. */
async function finalTimes(
  context: SearchContext,
  candidates: Candidate[],
  rounds: number,
): Promise<number[]> {
  const times = candidates.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, candidate] of candidates.entries())
      times[index].push(await candidate.time());
    if (context.isOverBudget()) break;
  }
  return times.map((list) => +median(list).toPrecision(4));
}

/** Gives undefined if every entry that was tried was rejected. */
export async function search(
  context: SearchContext,
  start: Entry,
): Promise<Omit<Measurement, 'kernel' | 'size'> | undefined> {
  const tried = new Set<string>();
  const live = new Set<Candidate>();
  let rejected = 0;
  let cutShort = false;

  async function prepare(entry: Entry): Promise<Candidate | undefined> {
    tried.add(JSON.stringify(entry));
    const candidate = await context.prepare(entry);
    if (typeof candidate !== 'string') return (live.add(candidate), candidate);
    rejected++;
    context.onRejected(entry, candidate);
    return undefined;
  }

  try {
    const first = await prepare(start);
    let best = { entry: start, candidate: first };

    const improve = async (move: Entry, factor: number): Promise<boolean> => {
      const entry = moved(best.entry, move, factor);
      if (tried.has(JSON.stringify(entry)) || !context.allows(entry)) return false;
      // One alternative is always tried, even past this algorithm's share of the budget.
      cutShort ||= context.isOverBudget() || (tried.size > 1 && !context.hasTime());
      if (cutShort) return false;
      const candidate = await prepare(entry);
      if (!candidate) return false;
      const wins = !best.candidate || (await isFaster(context, candidate, best.candidate));
      const loser = wins ? best.candidate : candidate;
      if (wins) best = { entry, candidate };
      if (loser && loser !== first && live.delete(loser)) await loser.dispose();
      return wins;
    };

    for (const factor of [16, 4, 2]) {
      let before: Entry;
      do {
        before = best.entry;
        // A move that helps is repeated.
        for (const move of movesFor(start)) while (await improve(move, factor));
      } while (best.entry !== before);
    }

    if (!best.candidate) return undefined;
    cutShort ||= context.isOverBudget();
    const finalists = [...new Set([first ?? best.candidate, best.candidate])];
    const times = await finalTimes(context, finalists, cutShort ? 1 : 5);
    // A gain that the fresh timings do not confirm was noise.
    const confirmed = !first || times.at(-1)! < times[0];
    return {
      start,
      best: confirmed ? best.entry : start,
      startMs: first ? times[0] : null,
      bestMs: confirmed ? times.at(-1)! : times[0],
      candidates: tried.size,
      rejected,
      cutShort,
    };
  } finally {
    for (const candidate of live) await candidate.dispose();
  }
}
