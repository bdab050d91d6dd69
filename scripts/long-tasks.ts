// Shows whether long CPU jobs leave a page responsive: measures the longest main-thread task during
// each, from Chromium's own trace. Run `npm run build` first.
import { fileURLToPath } from 'node:url';
import { launchChromium } from './chromium.js';
import { isolation, serve } from './static-server.js';

interface TraceEvent {
  name: string;
  tid: number;
  /** Microseconds by the clock, and those in which the thread had a core. */
  dur?: number;
  tdur?: number;
  args: { name?: string };
}

const formulas = [
  'exp(-x * x / 8) * cos(x) + sqrt(x)',
  'sum(sin(x) ** 1.5)',
  'cumsum(x)',
  'compact(x, x < 0.5)',
  'A @ A',
  'sort(x[:8388608])',
  'histogram(x, bins=100, range=[0, 1])',
  'nearest(A.T[:, :512], A[:, :512])',
];
const jobs: Record<string, string> = {
  'uniform([2 ** 26])': `x = await cx.uniform([2 ** 26], { seed: 1 }).compute();
    A = x.slice([0, 2 ** 22]).reshape([2048, 2048])`,
  ...Object.fromEntries(
    formulas.map((text) => [text, `(await cx.formula('${text}', { x, A }).compute()).dispose()`]),
  ),
  'x.read()': 'await x.read()',
};

function longestTask(trace: Buffer): Record<string, number> {
  const events: TraceEvent[] = JSON.parse(trace.toString()).traceEvents;
  const main = events.filter(({ args }) => args?.name === 'CrRendererMain').map(({ tid }) => tid);
  const tasks = events.filter(({ name, tid }) => name === 'RunTask' && main.includes(tid));
  const longest = (key: 'dur' | 'tdur') =>
    Math.round(tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000);
  return { 'longest task ms': longest('dur'), 'on a core ms': longest('tdur') };
}

const browser = await launchChromium({ webgpu: false });
for (const [name, headers] of Object.entries({ isolated: isolation, 'not isolated': {} })) {
  const server = await serve(fileURLToPath(new URL('../dist', import.meta.url)), headers);
  const page = await browser.newPage();
  // Any document of the origin will do. The timer makes each job start in a task of its own.
  await page.goto(`${server.url}worker.js`);
  const run = (code: string) =>
    page.evaluate(`new Promise((go) => setTimeout(go)).then(async () => { ${code}; })`);
  await run(`cx = await (await import('./browser.js')).createContext({ backend: 'cpu' })`);

  const rows: Record<string, object> = {};
  for (const [job, code] of Object.entries(jobs)) {
    await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline'] });
    const start = performance.now();
    await run(code);
    const jobMs = Math.round(performance.now() - start);
    rows[job] = { 'job ms': jobMs, ...longestTask(await browser.stopTracing()) };
  }
  console.log(`${name}, threads: ${await page.evaluate('cx.info.cpu.threads')}`);
  console.table(rows);
  await page.close();
  server.close();
}
await browser.close();
