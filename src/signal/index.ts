// `lanework/signal`: Fourier transforms, convolutions and image filters.
export type { FilterOptions, OutputOption, PerAxis } from './filters/arguments.js';
export type { BoundaryMode } from './filters/edges.js';
export { gaussianFilter, sobel, uniformFilter } from './filters/linear.js';
export type { GaussianOptions, SobelOptions, WindowOptions } from './filters/linear.js';
