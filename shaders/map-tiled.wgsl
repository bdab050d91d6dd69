// An elementwise step with transposed or shifted inputs. A workgroup takes a tile of one plane. It
// first copies a window of each such input, the tile and a halo, to workgroup memory, reading along
// whichever axis is contiguous. The odd pitch keeps a column's cells in different banks.
// Prelude: WINDOWS; WORDS; DOWNWARD, a bit for each window that is read down its columns;
// fn fetch(window, plane, at), its bits at a row and column; fn isCancelled() -> bool;
// fn body(row, col, live, Cells), which is given its cell in the first window.

var<workgroup> windows: array<u32, WORDS>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let band = group / params.across;
  let plane = band / params.down;
  let tile = vec2u(params.tileRows, params.tileCols);
  let corner = vec2u(band % params.down, group % params.across) * tile;
  let size = min(tile, vec2u(params.height, params.cols) - corner);

  let extent = size + vec2u(params.haloRows, params.haloCols);
  for (var window = 0u; window < WINDOWS; window++) { // unroll
    for (var i = thread; i < extent.x * extent.y; i += BLOCK) {
      var at = vec2u(i / extent.y, i % extent.y);
      if ((DOWNWARD & (1u << window)) != 0u) { at = vec2u(i % extent.x, i / extent.x); }
      windows[window * params.windowWords + at.x * params.pitch + at.y] = fetch(window, plane, corner + at);
    }
  }
  workgroupBarrier();
  if (isCancelled()) { return; }

  let perRow = (size.y + WIDTH - 1u) / WIDTH;
  for (var i = thread; i < size.x * perRow; i += BLOCK) {
    let at = vec2u(i / perRow, WIDTH * (i % perRow));
    let live = min(WIDTH, size.y - at.y);
    let cells = Cells(vec4i(columns(at.x * params.pitch + at.y, live)));
    body(plane * params.height + corner.x + at.x, corner.y + at.y, live, cells);
  }
}
