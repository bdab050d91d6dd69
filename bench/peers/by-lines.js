// The Fourier jobs, for a library that transforms one line at a time. All is allocated beforehand.
//
// A plan has `input` and `output`, which are typed arrays, and `run`. A complex plan's are
// interleaved pairs. A real plan's output is pairs too, and `lastBin` is the real part of the highest.

/** Columns are copied out and back this many at a time, so that whole cache lines are used. */
const STRIP = 16;

function spectrogram({ signal: { data: signal }, taper: { data: taper } }, { realPlan }) {
  const [size, step] = [taper.length, taper.length / 2];
  const { input, output, run, lastBin } = realPlan(size);
  const out = new Float32Array((signal.length / step - 1) * (step + 1));
  function all() {
    for (let from = 0, to = 0; to < out.length; from += step, to += step + 1) {
      for (let i = 0; i < size; i++) input[i] = signal[from + i] * taper[i];
      run();
      for (let k = 1; k < step; k++) {
        const re = output[2 * k];
        const im = output[2 * k + 1];
        out[to + k] = Math.sqrt(re * re + im * im);
      }
      out[to] = Math.abs(output[0]);
      out[to + step] = Math.abs(output[lastBin]);
    }
  }
  return { run: all, read: () => [out] };
}

/** Copies a block of pairs, turned. Each is moved as one 64-bit word. */
function turn(from, start, fromPitch, to, target, toPitch, height, width) {
  for (let top = 0; top < height; top += STRIP) {
    for (let col = 0; col < width; col++) {
      for (let row = top; row < top + STRIP; row++)
        to[target + col * toPitch + row] = from[start + row * fromPitch + col];
    }
  }
}

function fftn({ pairs: { data, shape } }, { complexPlan }) {
  const [rows, cols] = shape;
  const [across, down] = [complexPlan(cols), complexPlan(rows)];
  const pitch = rows + 8;
  const [out, strip] = [data.length, 2 * STRIP * pitch].map((length) => new Float32Array(length));
  const [outWords, stripWords] = [out, strip].map(({ buffer }) => new Float64Array(buffer));
  function line({ input, output, run }, from, to, start) {
    input.set(from.subarray(start, start + input.length));
    run();
    to.set(output, start);
  }
  function all() {
    for (let row = 0; row < rows; row++) line(across, data, out, 2 * row * cols);
    for (let left = 0; left < cols; left += STRIP) {
      turn(outWords, left, cols, stripWords, 0, pitch, rows, STRIP);
      for (let col = 0; col < STRIP; col++) line(down, strip, strip, 2 * col * pitch);
      turn(stripWords, 0, pitch, outWords, left, cols, STRIP, rows);
    }
  }
  return { run: all, read: () => [out] };
}

export const byLines = (job, inputs, plans) => ({ spectrogram, fftn })[job](inputs, plans);
