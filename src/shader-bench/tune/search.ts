// A pattern search over one kernel's entry: long strides first, then short ones.
import { median, medianInterval } from '../statistics.js';
import type { Contender } from './contender.js';
import type { Entry, Measurement } from './types.js';

export interface Ground {
  /** Whether a tuning file may hold the entry, and the device run it unchanged. */
  allows(entry: Entry): boolean;
  /** Gives the reason instead, if the entry fails or its answer is wrong. */
  enter(entry: Entry): Promise<Contender | string>;
  /** Whether this kernel's share of the budget has room for another candidate. */
  hasTime(): boolean;
  /** Whether the whole budget is spent. Asked between timings. */
  isOverdue(): boolean;
  onRejected(entry: Entry, reason: string): void;
}

/** A change must save this share of the time, so that noise does not move a published design. */
const worthwhile = 0.05;

/** Each move multiplies some fields by the stride (1) or divides them by it (-1). */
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

function moved(entry: Entry, move: Entry, stride: number): Entry {
  const next = { ...entry };
  for (const [field, sign] of Object.entries(move)) next[field] *= stride ** sign;
  // Staging in workgroup memory is a switch as well as a size.
  if (move.tileK < 0 && stride > 2) next.tileK = 0;
  if (move.tileK > 0 && entry.tileK === 0) next.tileK = 8 * stride;
  return next;
}

/** Times the two in turn, for no longer than it takes to know. The holder keeps an unfinished bout. */
async function beats(ground: Ground, challenger: Contender, holder: Contender): Promise<boolean> {
  const ratios: number[] = [];
  while (ratios.length < 9) {
    if (ground.isOverdue()) return false;
    ratios.push((await challenger.time()) / (await holder.time()));
    if (Math.min(...ratios) > 1.5) return false;
    if (Math.max(...ratios) < 0.4 && ratios.length === 2) return true;
    if (ratios.length < 3) continue;
    if (median(ratios) > 1) return false;
    if (Math.max(...ratios) < 0.7) return true;
  }
  return median(ratios) < 1 - worthwhile && medianInterval(ratios)[1] < 1;
}

export async function winsDuel(ground: Ground, challenger: Entry, holder: Entry): Promise<boolean> {
  const pair: Contender[] = [];
  try {
    for (const entry of [challenger, holder]) {
      if (ground.isOverdue()) return false;
      const contender = await ground.enter(entry);
      if (typeof contender === 'string') return false;
      pair.push(contender);
    }
    return await beats(ground, pair[0], pair[1]);
  } finally {
    for (const contender of pair) await contender.dispose();
  }
}

/** Medians from fresh timings: those that chose the winner are biased in its favour. */
async function finalTimes(
  ground: Ground,
  contenders: Contender[],
  rounds: number,
): Promise<number[]> {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries())
      times[index].push(await contender.time());
    if (ground.isOverdue()) break;
  }
  return times.map((list) => +median(list).toPrecision(4));
}

/** Gives undefined if no entry that was tried is right. */
export async function search(
  ground: Ground,
  start: Entry,
): Promise<Omit<Measurement, 'kernel' | 'size'> | undefined> {
  const tried = new Set<string>();
  const live = new Set<Contender>();
  let rejected = 0;
  let cutShort = false;

  async function enter(entry: Entry): Promise<Contender | undefined> {
    tried.add(JSON.stringify(entry));
    const contender = await ground.enter(entry);
    if (typeof contender !== 'string') return (live.add(contender), contender);
    rejected++;
    ground.onRejected(entry, contender);
    return undefined;
  }

  try {
    const first = await enter(start);
    let best = { entry: start, contender: first };

    const improve = async (move: Entry, stride: number): Promise<boolean> => {
      const entry = moved(best.entry, move, stride);
      if (tried.has(JSON.stringify(entry)) || !ground.allows(entry)) return false;
      // The start is challenged once even past its share, or timing it would have been for nothing.
      cutShort ||= ground.isOverdue() || (tried.size > 1 && !ground.hasTime());
      if (cutShort) return false;
      const contender = await enter(entry);
      if (!contender) return false;
      const wins = !best.contender || (await beats(ground, contender, best.contender));
      const loser = wins ? best.contender : contender;
      if (wins) best = { entry, contender };
      if (loser && loser !== first && live.delete(loser)) await loser.dispose();
      return wins;
    };

    for (const stride of [16, 4, 2]) {
      let before: Entry;
      do {
        before = best.entry;
        // A move that pays is made again.
        for (const move of movesFor(start)) while (await improve(move, stride));
      } while (best.entry !== before);
    }

    if (!best.contender) return undefined;
    cutShort ||= ground.isOverdue();
    const finalists = [...new Set([first ?? best.contender, best.contender])];
    const times = await finalTimes(ground, finalists, cutShort ? 1 : 5);
    // A win that the fresh timings do not bear out was luck.
    const holds = !first || times.at(-1)! < times[0];
    return {
      start,
      best: holds ? best.entry : start,
      startMs: first ? times[0] : null,
      bestMs: holds ? times.at(-1)! : times[0],
      candidates: tried.size,
      rejected,
      cutShort,
    };
  } finally {
    for (const contender of live) await contender.dispose();
  }
}
