// Stands in for test/support/contexts.ts, with only the set-ups that a run has chosen.
import { onEach, setups } from '../../support/contexts.js';

export * from '../../support/contexts.js';

export let onEachBackend, onEachPlanner, onEachSetup;

/** Takes the labels of the set-ups for each of the three. Call it before a test file is loaded. */
export function chooseSetups({ backend, planner, setup }) {
  [onEachBackend, onEachPlanner, onEachSetup] = [backend, planner, setup].map((labels) =>
    onEach(Object.fromEntries(labels.map((label) => [label, setups[label]]))),
  );
}
