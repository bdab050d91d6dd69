// Sort, search, counting and distances against plain loops, and how their time grows.
import type { Backend } from '../harness/context.js';
import type { Section, Session } from '../harness/session.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import type { PrimitiveName } from '../problems/primitives.js';
import { duel, duelColumns, judgesDuels } from './duel.js';

/** `n` is the size of the duel. Growth is measured from `from` to ten times that. */
const plan: Record<PrimitiveName, { n: number; from?: number; target?: number }> = {
  sort: { n: 2 ** 22, from: 2 ** 20, target: 6 },
  nearest: { n: 65_536, from: 2 ** 13, target: 10 },
  histogram: { n: 2 ** 24, from: 2 ** 22, target: 2 },
  'scatter/spread': { n: 2 ** 22, from: 2 ** 21 },
  'scatter/one-bin': { n: 2 ** 22 },
  searchsorted: { n: 2 ** 20, from: 2 ** 20 },
  topk: { n: 2 ** 22, from: 2 ** 21 },
  unique: { n: 2 ** 20, from: 2 ** 20 },
  sparse: { n: 2 ** 18, from: 2 ** 17 },
};
const NEAREST_SCRATCH_MB = 16;
/** All of these are linear. The larger size may also fall out of a cache, which is allowed for. */
const GROWTH_BOUND = 10 * 1.5;

const chosen = (session: Session): PrimitiveName[] =>
  (Object.keys(plan) as PrimitiveName[]).filter((name) => session.wantsJob(name));

async function growth(session: Session, backend: Backend): Promise<Table['rows']> {
  const rows = [];
  for (const job of chosen(session)) {
    const { from } = plan[job];
    if (!from) continue;
    const time = (n: number) =>
      session.probeOurs(
        `${job}: ${n}`,
        'timeLanework',
        { primitive: job, n },
        backend,
        session.settings.sampleMs / 2,
      );
    const [small, large] = [await time(from), await time(10 * from)];
    const [smallMs, largeMs] = [small.value?.medianMs, large.value?.medianMs];
    const factor = ratio(largeMs, smallMs);
    const remark = small.failure ?? large.failure;
    rows.push({
      job,
      n: from,
      smallMs,
      largeMs,
      factor,
      remark,
      goal: goal(factor, '<=', GROWTH_BOUND),
    });
  }
  return rows;
}

export const primitives: Section = async function* (session) {
  for await (const [backend, place] of session.places('cpu')) {
    const rows = [];
    for (const job of chosen(session)) {
      const { n, target } = plan[job];
      const row = await duel(session, job, { primitive: job, n }, backend);
      const judged = target !== undefined && judgesDuels(session, backend);
      rows.push({ ...row, n, goal: judged ? goal(row.speedUp, '>=', target) : undefined });
    }
    const id = `primitives/${backend}`;
    yield {
      id,
      title: `Primitives: ${place}`,
      columns: duelColumns.toSpliced(1, 0, column('n')),
      rows,
    };
    if (!session.wantsContender('lanework')) continue;
    yield {
      id: `${id}/scratch`,
      title: `Scratch: ${place}`,
      columns: [column('job'), column('scratchMb', 'scratch MB')],
      rows: rows
        .filter(({ job }) => job === 'nearest')
        .map(({ job, scratchMb }) => ({
          job,
          scratchMb,
          goal: goal(scratchMb, '<', NEAREST_SCRATCH_MB, ' MB'),
        })),
    };
    yield {
      id: `${id}/growth`,
      title: `Growth at ten times the size: ${place}`,
      columns: [
        column('job'),
        column('n'),
        column('smallMs', 'ms at n'),
        column('largeMs', 'ms at 10n'),
        column('factor', 'growth', 'x'),
      ],
      rows: await growth(session, backend),
      notes: [
        'Linear growth is 10x. The target allows half as much again for falling out of cache.',
      ],
    };
  }
};
