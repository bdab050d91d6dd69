// Matrix products and distances, as triple loops in float64.
import { elementwise } from './elementwise.js';
import { reductions } from './lanes.js';
import { broadcastShapes, fill, isFloat, range, Refusal, tabulate } from './plain.js';
import { arithmeticDType, floatAmong } from './promotion.js';
import { broadcastTo, reshape, transpose } from './views.js';

function matmul(a, b) {
  const dtype = arithmeticDType([a, b]);
  const rows = a.shape.slice(-2, -1);
  const columns = b.shape.length > 1 ? b.shape.slice(-1) : [];
  const [m = 1, n = 1, k] = [rows[0], columns[0], a.shape.at(-1)];
  if (k !== (b.shape.at(-2) ?? b.shape[0])) throw new Refusal('shape');
  const batch = broadcastShapes([a.shape.slice(0, -2), b.shape.slice(0, -2)]);
  const left = broadcastTo(reshape(a, [...a.shape.slice(0, -2), m, k]), [...batch, m, k]).data;
  const right = broadcastTo(reshape(b, [...b.shape.slice(0, -2), k, n]), [...batch, k, n]).data;
  const float = isFloat(dtype);
  return fill(dtype, [...batch, ...rows, ...columns], (i) => {
    const rowStart = Math.floor(i / n) * k;
    const columnStart = Math.floor(i / (m * n)) * k * n + (i % n);
    let sum = 0;
    for (let j = 0; j < k; j++) {
      const [x, y] = [left[rowStart + j], right[columnStart + j * n]];
      sum = float ? sum + x * y : (sum + Math.imul(x, y)) | 0;
    }
    return sum;
  });
}

function dot(a, b, options = undefined) {
  if (options) return reductions.sum(elementwise.mul(a, b), options);
  if (a.shape.length === 0 || b.shape.length === 0) return elementwise.mul(a, b);
  if (b.shape.length <= 2) return matmul(a, b);
  const inner = b.shape.length - 2;
  const innerFirst = transpose(b, [inner, ...range(b.shape.length).toSpliced(inner, 1)]);
  const product = matmul(a, reshape(innerFirst, [b.shape[inner], -1]));
  return reshape(product, [...a.shape.slice(0, -1), ...innerFirst.shape.slice(1)]);
}

function sqdist(points, centres) {
  const [n, d] = points.shape;
  return tabulate(floatAmong([points, centres]) ?? 'float32', [n, centres.shape[0]], ([i, j]) => {
    let sum = 0;
    for (let k = 0; k < d; k++) sum += (points.data[i * d + k] - centres.data[j * d + k]) ** 2;
    return sum;
  });
}

export const products = {
  matmul,
  dot,
  sqdist,
  nearest: (points, centres) => reductions.argmin(sqdist(points, centres), { axis: 1 }),
};
