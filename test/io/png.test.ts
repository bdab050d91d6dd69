import { zlibSync } from 'fflate';
import { decodePng, encodePly, encodePng } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { checksumOf } from '../../src/io/crc32.js';
import { expected, fixture, plain, readArray, refusal, rejection } from './support.js';

function chunk(type, body: Uint8Array) {
  const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(type), body, Buffer.alloc(4)]);
  whole.writeUInt32BE(body.length);
  whole.writeUInt32BE(checksumOf(whole.subarray(4, -4)), whole.length - 4);
  return whole;
}

/** A PNG, grey by default, whose header need not agree with its rows. */
function pngOf(
  width,
  height,
  rows: Uint8Array,
  { depth = 8, colour = 0, interlace = 0, extra = [] } = {},
) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, colour, 0, 0, interlace]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    fixture('grey8.png').subarray(0, 8),
    chunk('IHDR', header),
    ...extra,
    chunk('IDAT', zlibSync(rows)),
    chunk('IEND', new Uint8Array()),
  ]);
}

describe('decodePng', () => {
  test.each(expected('images'))('%s has the pixels that were put in', (name, pixels) => {
    const image = decodePng(fixture(`${name}.png`));
    expect(plain(image)).toEqual(pixels);
    expect(image.dtype).toBe(name.includes('16') ? 'uint16' : 'uint8');
  });

  test('converts to a dtype that holds the pixels', () => {
    const file = fixture('grey16.png');
    expect(decodePng(file, { dtype: 'float32' }).data).toEqual(
      new Float32Array(decodePng(file).data),
    );
    expect(refusal(() => decodePng(file, { dtype: 'uint8' }))).toMatch(/^dtype: .*uint8 cannot/);
  });

  test('gives no wrong pixel, wherever the file is cut or damaged', () => {
    const file = new Uint8Array(fixture('grey16.png'));
    const pixels = plain(decodePng(file));
    for (let at = 0; at < file.length; at++) {
      expect(refusal(() => decodePng(file.subarray(0, at)))).toMatch(/^format: /);
      refusal(() => expect(plain(decodePng(file.with(at, file[at] ^ 4)))).toEqual(pixels));
    }
  });

  test('refuses pixels that are too few or too many for the header', () => {
    expect(refusal(() => decodePng(pngOf(3, 2, new Uint8Array(7))))).toContain(
      '3 x 2 pixels need 8 bytes, and it holds 7',
    );
    expect(refusal(() => decodePng(pngOf(40000, 40000, new Uint8Array(7))))).toContain('holds 7');
    expect(refusal(() => decodePng(pngOf(1, 1, new Uint8Array(1e6))))).toContain('holds more');
    expect(refusal(() => decodePng(pngOf(1e6, 1e6, new Uint8Array(7))))).toMatch(/^limit: /);
  });

  test('is not stopped by a damaged colour profile', () => {
    const extra = [chunk('iCCP', Buffer.from('name\0\0not deflate'))];
    expect(plain(decodePng(pngOf(1, 1, Uint8Array.of(0, 9), { extra }))).values).toEqual([9]);
  });

  test('warns of an animation', () => {
    const warnings = [];
    const extra = [chunk('acTL', new Uint8Array(8))];
    decodePng(pngOf(1, 1, Uint8Array.of(0, 9), { extra }), {
      onWarning: (w) => warnings.push(w),
    });
    expect(warnings).toEqual([expect.stringContaining('animation')]);
  });
});

describe('interlaced pixels of under a byte', () => {
  // The pass of each pixel in a tile of 8 x 8, as the PNG standard draws it.
  const tile = [
    '16462646',
    '77777777',
    '56565656',
    '77777777',
    '36463646',
    '77777777',
    '56565656',
    '77777777',
  ];
  const upTo = (length) => Array.from({ length }, (_, i) => i);

  /** Each row has the Up filter, so a pass that took another's row for its own would show. */
  function interlacedRows(width, height, depth, pixel: (x, y) => number) {
    const bytes = [...'1234567'].flatMap((pass) => {
      let above = [];
      return upTo(height).flatMap((y) => {
        const xs = upTo(width).filter((x) => tile[y % 8][x % 8] === pass);
        if (xs.length === 0) return [];
        const bits = xs.map((x) => pixel(x, y).toString(2).padStart(depth, '0')).join('');
        const row = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2));
        const filtered = row.map((byte, i) => byte - (above[i] ?? 0));
        above = row;
        return [2, ...filtered];
      });
    });
    return Uint8Array.from(bytes);
  }

  test.each([1, 2, 4])('%i bits, grey and with a palette', (depth) => {
    const pixel = (x, y) => (x * x + 3 * y + ((x * y) >> 1)) % 2 ** depth;
    const extra = [chunk('PLTE', Uint8Array.from(upTo(3 * 2 ** depth)))];
    for (const [width, height] of [
      [1, 1],
      [3, 2],
      [1, 9],
      [19, 11],
    ]) {
      const rows = interlacedRows(width, height, depth, pixel);
      const values = upTo(height).flatMap((y) => upTo(width).map((x) => pixel(x, y)));
      const grey = pngOf(width, height, rows, { depth, interlace: 1 });
      expect(plain(decodePng(grey))).toEqual({ shape: [height, width], values });
      const indexed = pngOf(width, height, rows, { depth, interlace: 1, colour: 3, extra });
      expect(plain(decodePng(indexed)).values).toEqual(
        values.flatMap((i) => [3 * i, 3 * i + 1, 3 * i + 2]),
      );
      expect(plain(decodePng(indexed, { paletteIndices: true })).values).toEqual(values);
    }
  });

  test('no damage gives a wrong pixel', () => {
    const rows = interlacedRows(5, 5, 2, (x, y) => (x + y) % 4);
    const file = pngOf(5, 5, rows, { depth: 2, interlace: 1 });
    for (let at = 0; at < file.length; at++) {
      expect(refusal(() => decodePng(file.with(at, file[at] ^ 4)))).toMatch(/^(format|limit): /);
    }
  });
});

describe('transparency and palettes', () => {
  const key = (...bytes) => [chunk('tRNS', Uint8Array.from(bytes))];
  const grey = pngOf(2, 1, Uint8Array.of(0, 7, 8), { extra: key(0, 7) });

  test('a colour key keeps the shape, with a warning that names the option', async () => {
    expect(await readArray(grey)).toMatchObject({
      shape: [1, 2],
      warnings: [expect.stringContaining('{ alpha: true }')],
    });
  });

  test.each([
    ['grey', grey, [7, 0, 8, 255]],
    [
      '2-bit grey',
      pngOf(2, 1, Uint8Array.of(0, 0b11010000), { depth: 2, extra: key(0, 1) }),
      [3, 255, 1, 0],
    ],
    [
      '16-bit grey',
      pngOf(2, 1, Uint8Array.of(0, 1, 2, 0, 2), { depth: 16, extra: key(1, 2) }),
      [258, 0, 2, 65535],
    ],
    [
      'RGB',
      pngOf(2, 1, Uint8Array.of(0, 1, 2, 3, 1, 2, 4), { colour: 2, extra: key(0, 1, 0, 2, 0, 3) }),
      [1, 2, 3, 0, 1, 2, 4, 255],
    ],
    ['an opaque image', pngOf(2, 1, Uint8Array.of(0, 0, 8)), [0, 255, 8, 255]],
    [
      'an image that has it',
      pngOf(2, 1, Uint8Array.of(0, 1, 2, 3, 4), { colour: 4 }),
      [1, 2, 3, 4],
    ],
  ])('alpha for %s', async (_, file, values) => {
    const image = { shape: [1, 2, values.length / 2], values };
    expect(plain(decodePng(file, { alpha: true }))).toEqual(image);
    expect(await readArray(file, { alpha: true })).toMatchObject({ ...image, warnings: [] });
  });

  test('a damaged key is refused only if it is wanted', () => {
    const file = pngOf(1, 1, Uint8Array.of(0, 7), { extra: key(7) });
    expect(decodePng(file, { onWarning() {} }).shape).toEqual([1, 1]);
    expect(refusal(() => decodePng(file, { alpha: true }))).toContain('(tRNS) is damaged');
  });

  test('a palette with transparency gives four channels, or its indices', async () => {
    const extra = [chunk('PLTE', Uint8Array.of(1, 2, 3, 4, 5, 6)), ...key(9)];
    const file = pngOf(2, 1, Uint8Array.of(0, 1, 0), { colour: 3, extra });
    expect(await readArray(file)).toMatchObject({
      values: [4, 5, 6, 255, 1, 2, 3, 9],
      warnings: [],
    });
    expect(await readArray(file, { paletteIndices: true })).toMatchObject({
      shape: [1, 2],
      values: [1, 0],
      warnings: [],
    });
  });

  test('an image past the memory limit is refused from its header', async () => {
    const file = pngOf(2048, 2048, new Uint8Array(1));
    expect(await rejection(readArray(file, { memory: 2 ** 20 }))).toMatch(
      /^limit: f: a PNG image .* about 12.6 MB/,
    );
  });
});

describe('encodePng', () => {
  test.each(expected('images'))('%s comes back as it went in', (name, pixels) => {
    expect(plain(decodePng(encodePng(decodePng(fixture(`${name}.png`)))))).toEqual(pixels);
  });

  test('writes bool as black and white, and other dtypes if they hold bytes', () => {
    const back = (data, dtype?) => decodePng(encodePng({ data, shape: [1, 2], dtype })).data;
    expect(back(Uint8Array.of(0, 1), 'bool')).toEqual(Uint8Array.of(0, 255));
    expect(back(Int32Array.of(3, 255))).toEqual(Uint8Array.of(3, 255));
    expect(refusal(() => back(Int32Array.of(3, 256)))).toMatch(/^dtype: .*element 1 .* 256/);
    expect(refusal(() => back(Float32Array.of(0.5, 1)))).toMatch(/^dtype: .*cast it to uint8/);
  });

  test.each([[[10]], [[1, 2, 5]], [[1, 1, 1, 10]]])('refuses shape %j', (shape) => {
    expect(refusal(() => encodePng({ data: new Uint8Array(10), shape }))).toMatch(/^shape: /);
  });
});

describe('encodePly', () => {
  function parts(array) {
    const file = Buffer.from(encodePly(array));
    const end = file.indexOf('end_header\n');
    return {
      lines: file
        .subarray(0, end - 1)
        .toString()
        .split('\n'),
      body: file.subarray(end + 11),
    };
  }

  test('writes positions as they are', () => {
    const data = Float32Array.of(1, 2, 3, 1, -4, 5.5, 6, 1);
    const { lines, body } = parts({ data, shape: [2, 4] });
    expect(lines).toEqual([
      'ply',
      'format binary_little_endian 1.0',
      'element vertex 2',
      ...['x', 'y', 'z', 'w'].map((axis) => `property float ${axis}`),
    ]);
    expect(body).toEqual(Buffer.from(data.buffer));
  });

  test('writes float64 as double, and colours as bytes', () => {
    const { lines, body } = parts({ data: Float64Array.of(0.1, 2, 3, 255, 0, 7), shape: [1, 6] });
    expect(lines.slice(5, 7)).toEqual(['property double z', 'property uchar red']);
    expect([body.readDoubleLE(0), ...body.subarray(24)]).toEqual([0.1, 255, 0, 7]);
  });

  test('writes a cloud with no points', () => {
    expect(parts({ data: new Float32Array(), shape: [0, 3] }).lines).toContain('element vertex 0');
  });

  test('refuses other shapes, and colours that are not bytes', () => {
    const data = Float32Array.of(0, 0, 0, 0.5, 0, 0);
    expect(refusal(() => encodePly({ data, shape: [3, 2] }))).toMatch(/^shape: .*\[3, 2\]/);
    expect(refusal(() => encodePly({ data, shape: [1, 6] }))).toMatch(/^dtype: .*colour value 0.5/);
  });
});
