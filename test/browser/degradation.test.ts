// Each missing platform feature leaves the answers right, and a note with the cause and the remedy.
import { describe, expect, test } from 'vitest';
import { outcomeOf, serveForTest, useChromium } from './support/browser.js';
import { rightAnswers } from './support/jobs.js';
import { userProject } from './support/project.js';
import { isolation } from '../../scripts/static-server.js';

const project = userProject();

const policy = (text: string) => ({ ...isolation, 'Content-Security-Policy': text });
const noBlobWorkers = policy("default-src 'self'; script-src 'self' 'wasm-unsafe-eval'");
const noWasm = policy("default-src 'self'; worker-src 'self' blob:");
const workerUrl = '/node_modules/lanework/dist/worker.js';

function runner(webgpu: boolean) {
  const newPage = useChromium({ webgpu });
  return async (headers: Record<string, string>, options: object) => {
    const { url } = await serveForTest(project, headers);
    const query = encodeURIComponent(JSON.stringify({ threads: 2, ...options }));
    return outcomeOf(await newPage(), `${url}options.html?${query}`);
  };
}

const onCpu = (threads: number) => ({
  answers: rightAnswers,
  backend: 'cpu',
  simd: true,
  threads,
  info: { cpu: { available: true, simd: true, threads } },
});

function expectNote({ info }, cause: RegExp, remedy: RegExp) {
  expect(info.notes).toContainEqual(expect.stringMatching(cause));
  expect(info.notes.find((note) => cause.test(note))).toMatch(remedy);
}

describe('without WebGPU', () => {
  const run = runner(false);

  test('the CPU path takes over', async () => {
    const outcome = await run(isolation, {});
    expect(outcome).toMatchObject(onCpu(2));
    expect(outcome.info.adapter).toBeNull();
    expectNote(outcome, /WebGPU/, /browser|driver|acceleration/i);
  });

  test('asking for the GPU is an error', async () => {
    expect(await run(isolation, { backend: 'gpu' })).toEqual({
      code: 'unavailable',
      message: expect.stringContaining('WebGPU'),
    });
  });

  test('no cross-origin isolation leaves SIMD on one thread', async () => {
    const outcome = await run({}, {});
    expect(outcome).toMatchObject(onCpu(1));
    expectNote(outcome, /isolat/, /Cross-Origin-Opener-Policy.*Cross-Origin-Embedder-Policy/s);
  });

  test('a policy that forbids blob workers leaves one thread', async () => {
    const outcome = await run(noBlobWorkers, {});
    expect(outcome).toMatchObject(onCpu(1));
    expectNote(outcome, /Content.Security.Policy/, /workerUrl/);
  });

  test('workerUrl restores the threads under that policy', async () => {
    const outcome = await run(noBlobWorkers, { workerUrl });
    expect(outcome).toMatchObject(onCpu(2));
    expect(outcome.info.notes.join()).not.toMatch(/worker/i);
  });

  test("toNdarray under a policy that forbids eval names 'unsafe-eval'", async () => {
    expect(await run(noBlobWorkers, { toNdarray: true })).toEqual({
      code: 'unavailable',
      message: expect.stringContaining("'unsafe-eval'"),
    });
  });

  test('a policy that demands Trusted Types leaves one thread', async () => {
    const outcome = await run(policy("require-trusted-types-for 'script'"), {});
    expect(outcome).toMatchObject(onCpu(1));
    expectNote(outcome, /worker/i, /workerUrl/);
  });

  test.each([
    ['never answers', '/silent-worker.js'],
    ['is not there', '/missing.js'],
  ])('a worker that %s leaves one thread', async (_, workerUrl) => {
    const outcome = await run(isolation, { workerUrl });
    expect(outcome).toMatchObject(onCpu(1));
    expectNote(outcome, /worker/i, /workerUrl/);
  });

  test('with wasm forbidden too, the error names the directive', async () => {
    expect(await run(noWasm, {})).toEqual({
      code: 'unavailable',
      message: expect.stringMatching(/script-src.*wasm-unsafe-eval|wasm-unsafe-eval.*script-src/s),
    });
  });
});

describe('with WebGPU, and wasm forbidden', () => {
  const run = runner(true);

  test('the GPU does all the work, though it is a software adapter', async () => {
    const outcome = await run(noWasm, {});
    expect(outcome).toMatchObject({
      answers: rightAnswers,
      backend: 'gpu',
      info: { cpu: { available: false } },
    });
    expectNote(outcome, /WebAssembly/, /wasm-unsafe-eval/);
  });

  test('asking for the CPU is an error that names the directive', async () => {
    expect(await run(noWasm, { backend: 'cpu' })).toEqual({
      code: 'unavailable',
      message: expect.stringContaining('wasm-unsafe-eval'),
    });
  });
});
