// How loud each frequency of a signal is at each moment. The windows are cut and tapered as the
// transform loads them, so they are never stored.
import type { Context, Expr } from 'lanework';
import { hanning, rfft, slidingWindows } from 'lanework/signal';

/** Gives [windows, frequencies]. The windows have `size` samples, and overlap by half. */
export function spectrogram(signal: Expr, size: number): Expr {
  return rfft(slidingWindows(signal, size, { step: size / 2 }).mul(hanning(size))).abs();
}

export async function demo(cx: Context) {
  const steadyThenShrill = cx.tensor([1, 1, 1, 1, -1, 1]);
  return { magnitudes: await spectrogram(steadyThenShrill, 4).read() };
}
