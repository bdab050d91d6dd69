import type { Backend } from '../harness/context.js';
import type { Session } from '../harness/session.js';
import { column, ratio } from '../harness/table.js';
import type { ProblemId } from '../probes/problems.js';

/** Times a problem as a plain loop and in lanework, as far as the filters allow. */
export async function duel(session: Session, job: string, id: ProblemId, backend: Backend) {
  const { sampleMs } = session.settings;
  const loop = session.wantsContender('loop')
    ? await session.probeOurs(`${job}: loop`, 'timeLoop', id, sampleMs)
    : undefined;
  const ours = session.wantsContender('lanework')
    ? await session.probeOurs(`${job}: lanework`, 'timeLanework', id, backend, sampleMs)
    : undefined;
  return {
    job,
    loopMs: loop?.value?.medianMs,
    medianMs: ours?.value?.medianMs,
    spread: ours?.value?.spread,
    speedUp: ratio(loop?.value?.medianMs, ours?.value?.medianMs),
    scratchMb: ratio(ours?.value?.scratchBytes, 1e6),
    remark: ours?.failure ?? loop?.failure,
  };
}

/** The targets for a speed-up are the CPU path's, and need both sides. */
export const judgesDuels = (session: Session, backend: Backend): boolean =>
  backend === 'cpu' && session.wantsContender('loop') && session.wantsContender('lanework');

export const duelColumns = [
  column('job'),
  column('loopMs', 'loop ms'),
  column('medianMs', 'lanework ms'),
  column('spread', 'spread', '%'),
  column('scratchMb', 'scratch MB'),
  column('speedUp', 'speed-up', 'x'),
];
