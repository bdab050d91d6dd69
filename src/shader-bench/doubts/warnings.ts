// Checks what was assumed against what happened, and words each doubt with what would settle it.
import { boundDoubts, idleDoubts, loopDoubts } from './control-flow.js';
import type { Doubt, Evidence } from './evidence.js';
import { strayDoubts, unwrittenDoubts, valueDoubts } from './memory.js';

const maxNamed = 4;

const untracedDoubts = ({ trial, spell }: Evidence): Doubt[] =>
  trial.passes.flatMap(({ findings }) =>
    typeof findings === 'string'
      ? {
          key: 'untraced',
          what: `what it touches cannot be traced: ${findings}. Its rate counts whole buffers, which may be far too much`,
          ways: [spell.bytes],
        }
      : [],
  );

function wordingOf({ spell }: Evidence, { what, suspects = [], ways }: Doubt): string {
  const shown = [...new Set(suspects)].slice(0, maxNamed);
  const values = shown.map(
    ({ path, numbers, source }) =>
      `${path} = ${numbers.slice(0, maxNamed)}${source === 'user' ? '' : ' (a guess)'}`,
  );
  const settings = new Set([...shown.map(({ path }) => spell.uniform(path)), ...ways]);
  const either = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(settings);
  return `${what}${values.length > 0 ? `, with ${values.join(', ')}` : ''}.${either && ` Settle it with ${either}.`}`;
}

/** By the key of each doubt. */
export function warningsFrom(evidence: Evidence): Map<string, string> {
  const { data } = evidence.trial.workload;
  const doubts = [
    ...idleDoubts(evidence),
    ...loopDoubts(evidence),
    ...boundDoubts(evidence),
    ...data.flatMap((each) => strayDoubts(evidence, each)),
    ...data.flatMap((each) => unwrittenDoubts(evidence, each)),
    ...valueDoubts(evidence),
    ...untracedDoubts(evidence),
  ];
  return new Map(doubts.map((doubt) => [doubt.key, wordingOf(evidence, doubt)]));
}
