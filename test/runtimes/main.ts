// The suite's entry in each runtime. It takes a plan, and prints a line for each event, which
// scripts/runtimes/supervise.ts reads.
import { createContext } from 'lanework';
import files from 'test-files';
import { setups } from '../support/contexts.js';
import { chooseSetups } from './stand-ins/contexts.js';
import { collect, leaveScopes, run } from './stand-ins/vitest.js';

const { Bun, Deno, document, dump, process } = globalThis;
const plan = JSON.parse(document ? decodeURIComponent(location.hash.slice(1)) : process.argv[2]);

function report(event) {
  const line = `\nevent ${JSON.stringify(event)}\n`;
  // Firefox's `dump` writes to its standard output.
  if (document) dump(line);
  else console.log(line);
}

const describeError = (error) => `${error?.message ?? error}\n${error?.stack ?? ''}`.slice(0, 3000);

function engine() {
  if (Bun) return `Bun ${Bun.version}`;
  if (Deno) return `Deno ${Deno.version.deno}`;
  return document ? navigator.userAgent.split(' ').at(-1) : `Node ${process.versions.node}`;
}

/** What a set-up really runs on. */
async function identify(label) {
  const cx = await createContext(await setups[label]());
  const x = cx.arange(2 ** 21).minimum(1);
  const sums = x.cumsum();
  const { backend, kernels } = sums.explain();
  const total = (await sums.read()).at(-1);
  const { adapter, cpu } = cx.info;
  await cx.dispose();
  if (total !== 2 ** 21 - 1)
    throw new Error(`${label}: a first sum is ${total}, not ${2 ** 21 - 1}.`);
  return {
    label,
    backend,
    threads: cpu.threads,
    relaxedSimd: cpu.relaxedSimd,
    vectorBits: cpu.vectorBits,
    adapter: adapter?.description ?? '',
    hasSubgroups: !!adapter?.features.includes('subgroups'),
    usesSubgroups: kernels.some(({ source }) => source.includes('enable subgroups')),
    block: kernels.at(-1).block[0],
  };
}

async function attempt(name, action) {
  report({ type: 'start', name });
  try {
    return await action();
  } catch (error) {
    report({ type: 'fail', error: describeError(error) });
  }
}

if (document) {
  addEventListener('error', ({ error }) => report({ type: 'fail', error: describeError(error) }));
  addEventListener('unhandledrejection', ({ reason }) => reportError(reason));
}

for (const [label, makeOptions] of Object.entries(setups))
  setups[label] = async () => ({ ...(await makeOptions()), engineFlags: plan.engineFlags });
chooseSetups(plan.setups);
await attempt('start-up', async () => {
  const found = [];
  for (const label of plan.setups.setup) found.push(await identify(label));
  report({ type: 'identity', engine: engine(), setups: found });
});
const filter = new RegExp(plan.filter);
for (const file of plan.files) {
  report({ type: 'file', file });
  const tests = (await attempt(file, () => collect(file, files[file]))) ?? [];
  for (const test of tests.filter(({ name }) => filter.test(name))) {
    await attempt(test.name, () => run(test).then(() => report({ type: 'pass' })));
  }
  await attempt(`${file} > afterAll`, leaveScopes);
}
report({ type: 'done' });
