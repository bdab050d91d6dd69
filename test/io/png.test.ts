import { zlibSync } from 'fflate';
import { decodePng, encodePly, encodePng } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { checksumOf } from '../../src/io/crc32.js';
import { expected, fixture, plain, refusal } from './support.js';

function chunk(type, body: Uint8Array) {
  const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(type), body, Buffer.alloc(4)]);
  whole.writeUInt32BE(body.length);
  whole.writeUInt32BE(checksumOf(whole.subarray(4, -4)), whole.length - 4);
  return whole;
}

/** A grey PNG whose header need not agree with its rows. */
function greyPng(width, height, rows: Uint8Array, { depth = 8, interlace = 0, extra = [] } = {}) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, 0, 0, 0, interlace]);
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
    expect(refusal(() => decodePng(greyPng(3, 2, new Uint8Array(7))))).toContain(
      '3 x 2 pixels need 8 bytes, and it holds 7',
    );
    expect(refusal(() => decodePng(greyPng(40000, 40000, new Uint8Array(7))))).toContain('holds 7');
    expect(refusal(() => decodePng(greyPng(1, 1, new Uint8Array(1e6))))).toContain('holds more');
    expect(refusal(() => decodePng(greyPng(1e6, 1e6, new Uint8Array(7))))).toMatch(/^limit: /);
  });

  test('is not stopped by a damaged colour profile', () => {
    const extra = [chunk('iCCP', Buffer.from('name\0\0not deflate'))];
    expect(plain(decodePng(greyPng(1, 1, Uint8Array.of(0, 9), { extra }))).values).toEqual([9]);
  });

  test('warns of an animation', () => {
    const warnings = [];
    const extra = [chunk('acTL', new Uint8Array(8))];
    decodePng(greyPng(1, 1, Uint8Array.of(0, 9), { extra }), {
      onWarning: (w) => warnings.push(w),
    });
    expect(warnings).toEqual([expect.stringContaining('animation')]);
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
