// Where heats run: Node here, and Chromium in browser.ts.
import { pathToFileURL } from 'node:url';
import { attempt, type Outcome } from '../harness/outcome.js';
import type { Session } from '../harness/session.js';
import type { Heat, HeatResult } from './heat.js';
import { runNumpy } from './numpy.js';
import { peersPath, roster } from './roster.js';

/** Runs a heat whose contender is a name from the roster. */
export type Venue = (heat: Heat) => Promise<Outcome<HeatResult>>;

export const isPeer = (name: string): boolean =>
  roster.some((contender) => contender.name === name && contender.library);

export const inNode =
  (session: Session): Venue =>
  (heat) => {
    const label = `${heat.job}: ${heat.contender}`;
    if (heat.contender === 'numpy') {
      session.progress(label);
      return attempt(() => runNumpy(heat, session.settings.limit * 1000));
    }
    if (heat.contender === 'lanework') return session.probeOurs(label, 'runHeat', heat);
    if (!isPeer(heat.contender)) return session.probe(label, 'runHeat', heat);
    const contender = pathToFileURL(peersPath(`${heat.contender}.js`)).href;
    return session.probe(label, 'runPeerHeat', { ...heat, contender });
  };
