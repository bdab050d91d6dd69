// One stable pass of a radix sort. A workgroup takes a chunk, a tile at a time: it sorts the tile by
// digit in workgroup memory, and then stores it, so that neighbours with one digit store together.
// Prelude: TILE; BINS; PAYLOADS; alias Item, four 16-bit counts; fn entryAt(row, col), the digit and
// then the bits of each payload; fn write(payload, position, bits); fn loadOffsets(i), the scanned
// counts as [row, digit, chunk].

// While it is sorted, a cell is a digit above the element's place in the tile.
alias Cell = u32;

const RUN = TILE / BLOCK;

// Where the next element with each digit goes.
var<workgroup> cursors: array<u32, BINS>;

fn digitAt(i: u32) -> u32 { return cellAt(i) >> 16u; }
fn oneIn(bucket: u32) -> Item { return select(vec2u(), vec2u(1u << (16u * (bucket % 2u))), vec2u(0u, 1u) == vec2u(bucket / 2u)); }
fn countIn(counts: Item, bucket: u32) -> u32 { return extractBits(select(counts.x, counts.y, bucket > 1u), 16u * (bucket % 2u), 16u); }

// Reorders the first `count` cells by the two bits from `bit` on, keeping the order of equals.
fn split(count: u32, bit: u32, thread: u32) {
  let run = (count + BLOCK - 1u) / BLOCK;
  let first = thread * run;
  let own = min(run, count - min(count, first));
  var held: array<Cell, RUN>;
  var counts = Item();
  for (var i = 0u; i < RUN; i++) {
    if (i >= own) { break; }
    held[i] = cellAt(first + i);
    counts += oneIn(extractBits(held[i], bit, 2u));
  }
  let scanned = blockScan(counts, thread, BLOCK);
  // Each bucket starts after the totals of those below it.
  let lower = countIn(scanned.total, 0u) + countIn(scanned.total, 1u);
  var ranks = scanned.before + (scanned.total << vec2u(16u)) + vec2u(0u, lower * 0x10001u);
  for (var i = 0u; i < RUN; i++) {
    if (i >= own) { break; }
    let bucket = extractBits(held[i], bit, 2u);
    setCell(countIn(ranks, bucket), held[i]);
    ranks += oneIn(bucket);
  }
  workgroupBarrier();
}

fn distributeTile(row: u32, start: u32, count: u32, thread: u32) {
  // This invocation has elements thread, thread + BLOCK and so on: of the input, and later of the result.
  let own = (count + BLOCK - 1u - thread) / BLOCK;
  var entries: array<array<u32, 1u + PAYLOADS>, RUN>;
  for (var k = 0u; k < RUN; k++) {
    if (k >= own) { break; }
    let i = k * BLOCK + thread;
    entries[k] = entryAt(row, start + i);
    setCell(i, (entries[k][0] << 16u) | i);
  }
  workgroupBarrier();
  for (var bit = 0u; (1u << bit) < BINS; bit += 2u) { split(count, 16u + bit, thread); }

  // Less the place of its digit's first element, a cursor takes any such place to a position.
  for (var i = thread; i < count; i += BLOCK) {
    if (i > 0u && digitAt(i) != digitAt(i - 1u)) { cursors[digitAt(i)] -= i; }
  }
  workgroupBarrier();
  var moves: array<vec2u, RUN>;
  for (var k = 0u; k < RUN; k++) {
    if (k >= own) { break; }
    let cell = cellAt(k * BLOCK + thread);
    moves[k] = vec2u(cell & 0xffffu, cursors[cell >> 16u] + k * BLOCK + thread);
  }
  workgroupBarrier();
  for (var i = thread + 1u; i <= count; i += BLOCK) {
    if (i == count || digitAt(i) != digitAt(i - 1u)) { cursors[digitAt(i - 1u)] += i; }
  }

  for (var payload = 0u; payload < PAYLOADS; payload++) { // unroll
    workgroupBarrier();
    for (var k = 0u; k < RUN; k++) {
      if (k >= own) { break; }
      setCell(k * BLOCK + thread, entries[k][1u + payload]);
    }
    workgroupBarrier();
    for (var k = 0u; k < RUN; k++) {
      if (k >= own) { break; }
      write(payload, moves[k].y, cellAt(moves[k].x));
    }
  }
  workgroupBarrier();
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  stageTables(thread);
  let row = number / params.chunks;
  let chunk = number % params.chunks;
  for (var digit = thread; digit < BINS; digit += BLOCK) {
    cursors[digit] = row * params.length + u32(loadOffsets((row * BINS + digit) * params.chunks + chunk));
  }
  let end = min((chunk + 1u) * params.chunk, params.length);
  for (var start = chunk * params.chunk; start < end; start += TILE) {
    distributeTile(row, start, min(TILE, end - start), thread);
  }
}
