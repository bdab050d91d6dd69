// Runs trials from Node, each in a process of its own.
import { pathToFileURL } from 'node:url';
import { isPeer, peersPath } from './contenders.js';
import type { Harness } from './harness.js';
import { Isolate } from './isolate.js';
import { numpySession } from './numpy.js';
import { inRounds, type RunTrials } from './rounds.js';

export const inNode = (harness: Harness): RunTrials =>
  inRounds(harness, (trial) => {
    const { limit, node } = harness.settings;
    if (trial.contender === 'numpy') return numpySession(trial, limit * 1000);
    const isolate = new Isolate(limit * 1000, trial.withFlags ? node : undefined);
    const contender = pathToFileURL(peersPath(`${trial.contender}.js`)).href;
    return {
      begin: () =>
        isPeer(trial.contender)
          ? isolate.call('beginPeerTrial', { ...trial, contender })
          : isolate.call('beginTrial', trial),
      sample: (ms) => isolate.call('sampleTrial', ms),
      close: () => isolate.close(),
    };
  });
