import { decodePng } from 'lanework/io';

export interface DepthImage {
  data: Uint16Array;
  shape: number[];
}

// At 16 bytes a vertex, this fills the 128 MiB that every WebGPU device can bind.
const maxPixels = 2 ** 23;

export async function readDepthImage(file: File): Promise<DepthImage> {
  const { name } = file;
  const { data, shape, dtype } = decodePng(new Uint8Array(await file.arrayBuffer()), { name });
  if (!(data instanceof Uint16Array) || shape.length !== 2) {
    throw new Error(
      `${name} is ${dtype} with shape [${shape.join(', ')}]. A depth image is a 16-bit greyscale PNG, in millimetres.`,
    );
  }
  if (data.length > maxPixels) {
    throw new Error(`${name} has ${data.length} pixels. Scale it down to ${maxPixels} or fewer.`);
  }
  if (!data.some(Boolean)) throw new Error(`${name} holds no depths: every pixel is zero.`);
  return { data, shape };
}
