// The page of in-page.ts. It lists the tests, and Node runs them one by one.
import files from 'test-files';
import { chooseSetups } from '../../runtimes/stand-ins/contexts.js';
import { collect, leaveScopes, run } from '../../runtimes/stand-ins/vitest.js';

// The other set-ups are covered in Node.
const backend = ['cpu, 2 threads', 'gpu, software row'];
chooseSetups({ backend, setup: backend, planner: [...backend, 'gpu, discrete row'] });

const tests = [];
for (const [name, load] of Object.entries(files)) tests.push(...(await collect(name, load)));

Object.assign(globalThis, {
  runTest: (index) => run(tests[index]),
  leaveScopes,
  outcome: tests.map(({ name }) => name),
});
