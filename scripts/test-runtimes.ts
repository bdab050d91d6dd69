// Runs the kernel and numerics tests on other WebGPU implementations and other JavaScript engines.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { bundleTests, needsPage, repository } from './runtimes/bundle.js';
import { hasLavapipe, lavapipeVariables, runtimes, suites, type Site } from './runtimes/catalog.js';
import { describeIdentity, identityProblems } from './runtimes/identity.js';
import { supervise } from './runtimes/supervise.js';
import { serve } from './static-server.js';

/** It is there to end a hang, like the time limit in vitest.config.ts. */
const PATIENCE_MS = 300_000;
const AT_A_TIME = 2;

const program = new Command('npm run test:runtimes --')
  .addArgument(new Argument('[runtimes...]').choices(Object.keys(runtimes)))
  .option('-f, --files <pattern>', 'only the files, such as kernels/scan, that match', '')
  .option('-t, --tests <pattern>', 'only the tests whose full names match', '')
  .option('--strict', 'fail if a runtime is missing')
  .option('--verbose', 'list each test that passes, with its time')
  .parse();
const options = program.opts<{ files: string; tests: string; strict?: true; verbose?: true }>();
const names = program.args.length > 0 ? program.args : Object.keys(runtimes);
const isChosen = (file: string) => new RegExp(options.files).test(file);

interface Result {
  ok: boolean;
  summary: string;
}

async function testOn(name: string, site: Site): Promise<Result> {
  const runtime = runtimes[name];
  const isGpu = runtime.backend === 'gpu';
  const command = runtime.find();
  if (!command || (isGpu && !hasLavapipe())) {
    const missing = `${command ? 'lavapipe' : 'it'} is not installed. See docs/runtimes.md.`;
    return { ok: !options.strict, summary: `passed over: ${missing}` };
  }

  const startedAt = Date.now();
  let [passed, failed, ranOn] = [0, 0, 'did not start'];
  const onFail = (test: string, error: string): void => {
    failed++;
    console.log(`FAIL ${name}: ${test}\n${error.trim().replace(/^/gm, '    ')}\n`);
  };
  const { setups } = suites[runtime.backend];
  let files = suites[runtime.backend].files
    .filter(isChosen)
    .filter((file) => runtime.isBrowser || !needsPage(file));
  // After a crash or a hang, a new process goes on with the next file.
  while (files.length > 0) {
    const plan = { files, setups, filter: options.tests, engineFlags: !!runtime.flaggedBits };
    const ending = await supervise({
      command,
      args: runtime.argumentsFor(JSON.stringify(plan), site),
      variables: { ...runtime.variables, ...(isGpu && lavapipeVariables(site.folder)) },
      staysOpen: runtime.isBrowser,
      patienceMs: PATIENCE_MS,
      onPass(test, ms) {
        passed++;
        if (options.verbose) console.log(`ok ${name}: ${test} (${ms} ms)`);
      },
      onFail,
    });
    const problems = identityProblems(runtime, ending);
    if (problems.length > 0) onFail('what it ran on', problems.join('\n'));
    if (!ending.identity) break;
    ranOn = describeIdentity(ending.identity);
    files = files.slice(Math.max(1, ending.files.length));
  }
  if (passed + failed === 0) onFail('the choice of tests', 'No test ran.');
  const seconds = Math.round((Date.now() - startedAt) / 1000);
  return {
    ok: failed === 0,
    summary: `${passed} passed, ${failed} failed, in ${seconds} s: ${ranOn}`,
  };
}

mkdirSync(join(repository, '.cache'), { recursive: true });
const folder = mkdtempSync(join(repository, '.cache/suite-'));
const server = await serve(join(folder, 'browser'));
const results = new Map<string, Result>();
try {
  const entry = join(repository, 'test/runtimes/main.ts');
  const files = [...new Set([...suites.gpu.files, ...suites.cpu.files])].filter(isChosen);
  for (const platform of ['node', 'browser'] as const) {
    await bundleTests({ entry, files, platform, folder: join(folder, platform) });
  }

  // The lanes share one iterator, so each takes the next runtime when it is free.
  const waiting = names.values();
  const lane = async (): Promise<void> => {
    for (const name of waiting) {
      console.log(`Testing on ${name}.`);
      results.set(name, await testOn(name, { folder, url: server.url }));
    }
  };
  await Promise.all(Array.from({ length: AT_A_TIME }, lane));
} finally {
  server.close();
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

console.log();
for (const name of names) {
  const { ok, summary } = results.get(name)!;
  console.log(`${ok ? '    ' : 'FAIL'} ${name.padEnd(13)} ${summary}`);
  if (!ok) process.exitCode = 1;
}
