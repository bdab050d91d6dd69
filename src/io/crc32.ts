import { ZipPassThrough } from 'fflate';

/** The checksum of zip, gzip and PNG. fflate exposes its own only through this class. */
export class Crc32 {
  readonly #stream = new ZipPassThrough('');

  constructor() {
    this.#stream.ondata = () => {};
  }

  add(bytes: Uint8Array): this {
    this.#stream.push(bytes);
    return this;
  }

  end(): number {
    this.#stream.push(new Uint8Array(0), true);
    return this.#stream.crc >>> 0;
  }
}

export const checksumOf = (bytes: Uint8Array): number => new Crc32().add(bytes).end();
