// Runs trials in cross-origin-isolated Chromium, each in a renderer process of its own.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, extname, join, sep } from 'node:path';
import { buildSync, type OutputFile } from 'esbuild';
import type { Browser, Page } from 'playwright-core';
import { launchChromium } from '../../scripts/chromium.js';
import { isPeer, peersPath } from './contenders.js';
import type { Harness } from './harness.js';
import { repositoryPath } from './isolate.js';
import type { Trial } from './probes/trial.js';
import { inRounds, type RunTrials, type Session } from './rounds.js';

const contentTypes: Record<string, string> = {
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.wasm': 'application/wasm',
};
const imports = {
  lanework: '/lanework/browser.js',
  'lanework/signal': '/lanework/browser-signal.js',
  'lanework/linalg': '/lanework/browser-linalg.js',
};
const page = `<!doctype html>
<script type="importmap">${JSON.stringify({ imports })}</script>`;

/** What is imported lazily is a file of its own, so that a peer's page does not load lanework. */
const bundle = (entry: string): OutputFile[] =>
  buildSync({
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    splitting: true,
    outdir: 'unwritten',
    external: ['lanework', 'node:*', 'module'],
    // Makes onnxruntime load its worker from a file of its own, as it must under a bundler.
    conditions: ['onnxruntime-web-use-extern-wasm', 'module'],
    write: false,
    logLevel: 'error',
  }).outputFiles;

/** Every URL that a page may ask for, with a function that gives its body. */
function routes(peers: string[]): Map<string, () => string | Uint8Array> {
  const table = new Map<string, () => string | Uint8Array>([['/', () => page]]);
  const addBundle = (url: string, entry: string): void => {
    for (const { path, contents } of bundle(entry)) table.set(url + basename(path), () => contents);
  };
  const addFolder = (url: string, folder: string): void => {
    for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
      if (!(extname(file) in contentTypes)) continue;
      table.set(url + file.replaceAll(sep, '/'), () => readFileSync(join(folder, file)));
    }
  };
  addBundle('/', repositoryPath('bench/harness/probes/trial.ts'));
  addFolder('/lanework/', repositoryPath('dist'));
  for (const name of peers) addBundle('/peers/', peersPath(`${name}.js`));
  if (peers.length > 0) {
    addFolder('/tfjs/', peersPath('node_modules/@tensorflow/tfjs-backend-wasm/dist'));
    addFolder('/pffft/', peersPath('node_modules/@echogarden/pffft-wasm/dist/simd'));
    addFolder('/onnxruntime/', peersPath('node_modules/onnxruntime-web/dist'));
  }
  return table;
}

function pageSession(browser: Browser, origin: string, trial: Trial, limitMs: number): Session {
  const opened = browser.newContext();
  let tab: Page;
  async function call<T>(name: string, argument: unknown): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`over the ${limitMs / 1000} s limit`)), limitMs);
    });
    const script = `import('/trial.js').then((trial) => trial.${name}(${JSON.stringify(argument)}))`;
    try {
      return await Promise.race([tab.evaluate<T>(script), timeout]);
    } catch (error) {
      // A page that is still at work would slow the others.
      await tab.close();
      throw new Error((error as Error).message.replace(/^page\.evaluate: (Error: )?/, ''), {
        cause: error,
      });
    } finally {
      clearTimeout(timer);
    }
  }
  return {
    async begin() {
      tab = await (await opened).newPage();
      await tab.goto(origin);
      if (!(await tab.evaluate('crossOriginIsolated'))) throw new Error('the page is not isolated');
      return call('beginTrial', trial);
    },
    sample: (ms) => call('sampleTrial', ms),
    close: async () => (await opened).close(),
  };
}

export async function openChromium(
  harness: Harness,
  contenders: string[],
): Promise<{ run: RunTrials; version: string; close(): Promise<void> }> {
  const table = routes(contenders.filter(isPeer));
  const browser = await launchChromium({ webgpu: false });
  const server = createServer(({ url = '' }, response) => {
    const body = table.get(url);
    response.writeHead(body ? 200 : 404, {
      'Content-Type': contentTypes[extname(url)] ?? 'text/html',
      'Cross-Origin-Opener-Policy': 'same-origin',
      'Cross-Origin-Embedder-Policy': 'require-corp',
    });
    response.end(body?.());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;

  const run = inRounds(harness, (trial) => {
    const contender = isPeer(trial.contender) ? `/peers/${trial.contender}.js` : trial.contender;
    return pageSession(browser, origin, { ...trial, contender }, harness.settings.limit * 1000);
  });
  async function close(): Promise<void> {
    await browser.close();
    server.close();
  }
  return { run, version: browser.version(), close };
}
