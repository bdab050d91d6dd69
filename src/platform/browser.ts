import type { Platform } from './platform.js';

const ISOLATE =
  'The page is not cross-origin isolated, so the CPU path runs SIMD on one thread. Serve it with ' +
  '"Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp".';

const NO_WEBGPU =
  'WebGPU is not available here. It needs a browser that supports it, and a page served over ' +
  'HTTPS or from localhost.';

function threadProblem(): string | undefined {
  if (typeof Worker === 'undefined')
    return 'There are no Web Workers here, so the CPU path runs on one thread.';
  return globalThis.crossOriginIsolated === false ? ISOLATE : undefined;
}

export function browserPlatform(workerUrl?: string | URL): Platform {
  return {
    cores: globalThis.navigator?.hardwareConcurrency || 1,
    noThreads: threadProblem(),
    threadsFailSilently: true,
    mayBlock: typeof document === 'undefined',
    startThread(script, events) {
      const blobUrl = workerUrl
        ? ''
        : URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
      const worker = new Worker(workerUrl ?? blobUrl);
      worker.onmessage = events.ready;
      worker.onerror = (event) => {
        event.preventDefault();
        events.failed(event.message || 'its script was blocked or not found');
      };
      return {
        post: (message) => worker.postMessage(message),
        stop() {
          worker.terminate();
          URL.revokeObjectURL(blobUrl);
        },
      };
    },
    // Timers are clamped, and all but stop in a hidden tab.
    nextTask: () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(port1.close());
        port2.postMessage(null);
      }),
    gpu: async () => globalThis.navigator?.gpu ?? NO_WEBGPU,
  };
}
