// The inputs and the plain loop of relax, which its kernel and its example share.
import { fillUniform, type Floats } from './random.js';
import { matmulLoop } from './loops.js';

export type FloatType = 'float32' | 'float64';

export function community(dtype: FloatType, species: number, patches: number) {
  const zeros = (length: number): Floats =>
    dtype === 'float32' ? new Float32Array(length) : new Float64Array(length);
  const B = fillUniform(zeros(species * patches), 1, 0.1, 1);
  const R = fillUniform(zeros(species * patches), 2, 1, 2);
  const D = fillUniform(zeros(patches * patches), 3, 0, 0.2 / patches);
  const I = fillUniform(zeros(species * species), 4, 0, 0.5 / species);
  // Each species limits itself most, so none dies out into subnormals, which are slow.
  for (let i = 0; i < species; i++) I[i * species + i] = 1;

  const crowding = zeros(B.length);
  const arrivals = zeros(B.length);
  /** out = B * (R - I @ B) + B @ D - B * 0.1 */
  function rateLoop(B: Floats, out: Floats): void {
    matmulLoop(I, B, crowding, species, species, patches);
    matmulLoop(B, D, arrivals, species, patches, patches);
    for (let i = 0; i < B.length; i++) {
      out[i] = B[i] * (R[i] - crowding[i]) + arrivals[i] - B[i] * 0.1;
    }
  }

  const inputs = {
    B: { data: B, shape: [species, patches] },
    R: { data: R, shape: [species, patches] },
    I: { data: I, shape: [species, species] },
    D: { data: D, shape: [patches, patches] },
  };
  return { inputs, rateLoop };
}
