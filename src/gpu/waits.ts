// Every wait for the GPU to finish work goes through here. Firefox looks for finished work only
// every 100 ms, and at each submit, so a wait that lasts is helped along with empty submits.

const FIRST_POLL_MS = 2;
/** The polls thin out, so they end, and they add at most an eighth to a wait. */
const BACKOFF = 1.125;
const LAST_POLL_MS = 100;

/** One timer serves all the waits on a device. */
const pollers = new WeakMap<GPUDevice, { waits: number; timer?: ReturnType<typeof setTimeout> }>();

/** Gives `pending`, such as a `mapAsync`, and polls the device until it settles. */
export function polled<T>(device: GPUDevice, pending: Promise<T>): Promise<T> {
  const poller = pollers.get(device) ?? { waits: 0 };
  pollers.set(device, poller);
  const pollAfter = (ms: number): void => {
    clearTimeout(poller.timer);
    poller.timer = setTimeout(() => {
      if (ms < LAST_POLL_MS) pollAfter(ms * BACKOFF);
      device.queue.submit([]);
    }, ms);
  };
  const settled = (): void => {
    if (--poller.waits === 0) clearTimeout(poller.timer);
  };
  poller.waits++;
  pollAfter(FIRST_POLL_MS);
  pending.then(settled, settled);
  return pending;
}

export const workDone = (device: GPUDevice): Promise<unknown> =>
  polled(device, device.queue.onSubmittedWorkDone());
