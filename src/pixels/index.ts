// The lazy chunk behind `draw` and `cx.image`.
export { timesDrawn } from './canvas.js';
export { draw } from './draw.js';
export { readImage } from './read-image.js';
