// The lazy chunk behind `draw` and `cx.image`.
export { draw } from './draw.js';
export { readImage } from './read-image.js';
