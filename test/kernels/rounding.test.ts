import { test } from 'vitest';
import { Random, runs } from '../oracle/sampling.js';
import { onEachBackend, onEachPlanner } from '../support/contexts.js';
import {
  exactResults,
  expectFormula,
  expectFusedRounding,
  identities,
  randomFormula,
} from './rounding.js';

onEachBackend('each float operation rounds once', (get) => {
  test.each(identities)('%s', (text, oracle) => expectFormula(get(), text, oracle));

  test('in random formulas', async () => {
    const random = new Random();
    for (let i = 0; i < runs(20); i++) {
      const { text, oracle } = randomFormula(random, 3);
      await expectFormula(get(), text, oracle);
    }
  });

  test.each(exactResults)('exact results: %s', (_, check) => check(get()));
});

onEachPlanner('each float operation rounds once', (get) => {
  test('beside a reduction or a cast', () => expectFusedRounding(get()));
});
