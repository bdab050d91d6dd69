// `lanework/signal`: Fourier transforms, convolutions and image filters.
export type { FilterOptions, OutputOption, PerAxis, WindowOptions } from './filters/arguments.js';
export type { BoundaryMode } from './filters/edges.js';
export { gaussianFilter, sobel, uniformFilter } from './filters/linear.js';
export type { GaussianOptions, SobelOptions } from './filters/linear.js';
export { mapCoordinates, type MapCoordinatesOptions } from './filters/map-coordinates.js';
export { medianFilter, type MedianOptions } from './filters/median.js';
export { resizeImage, type ResizeOptions } from './filters/resize.js';
export { convolve, correlate, type ConvolveOptions } from './convolution/convolve.js';
export { fft, fftn, fftshift, ifft, ifftn, ifftshift } from './fourier.js';
export { irfft, irfftn, rfft, rfftn } from './fourier.js';
export type { FftnOptions, FftOptions, FftshiftOptions } from './fourier.js';
export { fftfreq, rfftfreq, type FftfreqOptions } from './frequencies.js';
export { slidingWindows, type SlidingWindowsOptions } from './sliding-windows.js';
export { blackman, hamming, hanning } from './windows.js';
