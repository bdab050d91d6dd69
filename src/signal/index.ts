// `lanework/signal`: Fourier transforms, convolutions and image filters.
export type { FilterOptions, OutputOption, PerAxis } from './filters/arguments.js';
export type { BoundaryMode } from './filters/edges.js';
export { gaussianFilter, sobel, uniformFilter } from './filters/linear.js';
export type { GaussianOptions, SobelOptions, WindowOptions } from './filters/linear.js';
export { fft, fftn, fftshift, ifft, ifftn, ifftshift } from './fourier.js';
export { irfft, irfftn, rfft, rfftn } from './fourier.js';
export type { FftnOptions, FftOptions, FftshiftOptions } from './fourier.js';
export { fftfreq, rfftfreq, type FftfreqOptions } from './frequencies.js';
export { slidingWindows, type SlidingWindowsOptions } from './sliding-windows.js';
export { blackman, hamming, hanning } from './windows.js';
