// Awkward shapes, each against the time that its bytes or its arithmetic must take.
import { availableParallelism } from 'node:os';
import type { Section } from '../harness/session.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { shapes } from '../problems/shapes.js';
import { copyLimit, describeLimits, matmulLimit } from '../race/limits.js';
import { inNode } from '../race/venue.js';

/** Below this share of the limit, a shape counts as a cliff. */
const CLIFF = 0.25;

export const cliffs: Section = async function* (session) {
  const chosen = shapes.filter(({ name }) => session.wantsJob(name));
  if (chosen.length === 0 || !session.wantsContender('lanework')) return;
  const sampleMs = session.settings.sampleMs / 4;
  for await (const [backend, place] of session.places('cpu')) {
    const copy = await copyLimit(inNode(session), backend, sampleMs);
    const multiplies = backend === 'cpu' && chosen.some(({ flops }) => flops > 0);
    const peak = multiplies
      ? await matmulLimit(inNode(session), availableParallelism(), sampleMs)
      : undefined;
    const rows: Table['rows'] = [];
    for (const { name, bytes, flops } of chosen) {
      const { value, failure } = await session.probeOurs(
        name,
        'timeLanework',
        { shape: name },
        backend,
        sampleMs,
      );
      const gbPerSecond = ratio(bytes / 1e6, value?.medianMs);
      const gflopPerSecond = flops ? ratio(flops / 1e6, value?.medianMs) : undefined;
      const shareOfLimit = Math.max(
        ratio(gbPerSecond, copy) ?? NaN,
        ratio(gflopPerSecond, peak) ?? 0,
      );
      const judged = backend === 'cpu' || flops === 0;
      rows.push({
        job: name,
        medianMs: value?.medianMs,
        gbPerSecond,
        gflopPerSecond,
        ...(judged && { shareOfLimit, goal: goal(shareOfLimit, '>=', CLIFF, '%') }),
        remark: failure,
      });
    }
    yield {
      id: `cliffs/${backend}`,
      title: `Cliffs: ${place}`,
      columns: [
        column('job'),
        column('medianMs', 'median ms'),
        column('gbPerSecond', 'GB/s'),
        column('gflopPerSecond', 'GFLOP/s'),
        column('shareOfLimit', 'of limit', '%'),
      ],
      rows,
      notes: [
        'Products are MxKxN. Each shape is held to the limit that it comes nearer to.',
        ...describeLimits(copy, peak),
      ],
    };
  }
};
