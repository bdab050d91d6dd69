// Gives a texture variable its texture, which the rows of a benchmark share.
import type { TextureVariable } from '../user-shader/handles.js';
import { product, type Triple } from '../user-shader/launch.js';
import { sourceOf, type Data } from './data.js';
import type { BenchEnv } from './env.js';
import { createTexture, type BenchTexture } from './textures.js';

export class TextureStore {
  private readonly stored = new Map<string, BenchTexture>();

  constructor(private readonly env: BenchEnv) {}

  async dataFor(variable: TextureVariable, stream: string, extent: Triple): Promise<Data> {
    const { device, buffers, settings } = this.env;
    const { name, text: type, reads, writes } = variable;
    const { seed, textures } = settings;
    const given = textures.get(stream) ?? textures.get(name);
    const key = JSON.stringify([stream, type, variable.filtered]);
    const texture =
      this.stored.get(key) ??
      buffers.own(await createTexture(device, variable, { extent, given, seed, stream }));
    this.stored.set(key, texture);

    const { contents, size, format, step, isInteger } = texture;
    const texels = product(size);
    const isRelative = format.endsWith('float');
    if (format.endsWith('16float') && !variable.storage) {
      this.env.notes.add(
        `${name} holds 16-bit floats, since this device cannot filter wider ones.`,
      );
    }
    return {
      ...{ name, stream, type, reads, writes, contents },
      describe: () => `${size.join('x')} ${format} of ${sourceOf(given, contents, seed)}`,
      area: { name, length: texels, first: 0, stride: 1 },
      bytesPerMark: texture.texelBytes,
      elements: texels,
      isRuntimeSized: false,
      handleFor: texture.handleFor,
      encodeRestore: texture.encodeRestore,
      download: texture.download,
      numberCount: texels * texture.channels,
      forEachNumber(bytes, visit) {
        for (const value of texture.numbersOf(bytes)) {
          visit(value, isInteger, isRelative ? step * Math.abs(value) : step);
        }
      },
      toSave: texture.pixelsOf,
    };
  }
}
