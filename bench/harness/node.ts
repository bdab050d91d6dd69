// Runs trials from Node, each in a process of its own.
import { pathToFileURL } from 'node:url';
import { isPeer, peersPath } from './contenders.js';
import type { Harness } from './harness.js';
import { runNumpy } from './numpy.js';
import { attempt } from './outcome.js';
import { describeTrial, type RunTrial } from './probes/trial.js';

export const inNode =
  (harness: Harness): RunTrial =>
  (trial) => {
    const label = describeTrial(trial);
    if (trial.contender === 'numpy') {
      harness.progress(label);
      return attempt(() => runNumpy(trial, harness.settings.limit * 1000));
    }
    if (trial.contender === 'lanework') return harness.requiredProbe(label, 'runTrial', trial);
    if (!isPeer(trial.contender)) return harness.probe(label, 'runTrial', trial);
    const contender = pathToFileURL(peersPath(`${trial.contender}.js`)).href;
    return harness.probe(label, 'runPeerTrial', { ...trial, contender });
  };
