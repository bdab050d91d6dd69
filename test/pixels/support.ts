// Textures made and read with plain WebGPU calls, and colours by plain loops.
export const [COPY_SRC, COPY_DST] = [1, 2];

export const newTexture = (device, [height, width], format = 'rgba8unorm', rest = {}) =>
  device.createTexture({ size: [width, height], format, usage: COPY_SRC | COPY_DST, ...rest });

export function textureHolding(device, data, [height, width], format = 'rgba8unorm') {
  const texture = newTexture(device, [height, width], format);
  const bytesPerRow = data.byteLength / height;
  device.queue.writeTexture({ texture }, data, { bytesPerRow }, [width, height]);
  return texture;
}

export async function texelsOf(device, texture, Type = Uint8Array, channels = 4) {
  const { width, height } = texture;
  const row = width * channels * Type.BYTES_PER_ELEMENT;
  const bytesPerRow = 256 * Math.ceil(row / 256);
  const buffer = device.createBuffer({ size: bytesPerRow * height, usage: 1 | 8 });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(1);
  const padded = buffer.getMappedRange().slice(0);
  buffer.destroy();
  return Array.from({ length: height }, (_, y) => [
    ...new Type(padded, y * bytesPerRow, width * channels),
  ]).flat();
}

/** As much of a canvas as `draw` uses where there is no OffscreenCanvas. */
export function plainCanvas() {
  const context = {
    createImageData: (width, height) => ({ data: new Uint8ClampedArray(4 * width * height) }),
    putImageData: ({ data }) => void canvas.frames.push([...data]),
  };
  const canvas = { width: 300, height: 150, frames: [] as number[][], getContext: () => context };
  return canvas;
}

export const bytesFrom = (length, seed = 0) =>
  Uint8Array.from({ length }, (_, i) => (i * 37 + (i >> 8) * 11 + seed) % 256);

export const grey = (levels) => [...levels].flatMap((level) => [level, level, level, 255]);

export const CLEAR = [0, 0, 0, 0];
