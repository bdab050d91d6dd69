// One pass of a radix sort. Each invocation takes a run of its chunk and has a cursor for every
// digit, and runs are laid out in order, so equal digits keep their order.
// Prelude: BINS; fn source(row, col, live), whose .v0 is the digit;
// fn write(position, Source, lane); fn loadOffsets(i), the scanned counts as [row, digit, chunk].

var<workgroup> cursors: array<u32, BINS * BLOCK>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  let row = number / params.chunks;
  let chunk = number % params.chunks;
  let span = min(params.chunk, params.length - chunk * params.chunk);
  let run = 4u * ((span + 4u * BLOCK - 1u) / (4u * BLOCK));
  let start = chunk * params.chunk + thread * run;
  let end = min(start + run, chunk * params.chunk + span);

  for (var col = start; col < end; col += 4u) {
    let digits = vec4u(source(row, col, min(4u, end - col)).v0);
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      if (col + lane < end) { cursors[digits[lane] * BLOCK + thread] += 1u; }
    }
  }
  workgroupBarrier();
  for (var digit = thread; digit < BINS; digit += BLOCK) {
    var position = row * params.length + u32(loadOffsets((row * BINS + digit) * params.chunks + chunk));
    for (var i = digit * BLOCK; i < (digit + 1u) * BLOCK; i++) {
      let count = cursors[i];
      cursors[i] = position;
      position += count;
    }
  }
  workgroupBarrier();
  for (var col = start; col < end; col += 4u) {
    let entries = source(row, col, min(4u, end - col));
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      if (col + lane < end) {
        let cursor = u32(entries.v0[lane]) * BLOCK + thread;
        write(cursors[cursor], entries, lane);
        cursors[cursor] += 1u;
      }
    }
  }
}
