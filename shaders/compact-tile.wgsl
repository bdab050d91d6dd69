// Moves the kept rows of a tile to the output. They are first put in order in workgroup memory, so
// that the stores coalesce. A cell holds a row's number, or its value where values are STAGED.
// Prelude: TILE; STAGED; ROW, the elements in a row; fn keptFrom(tile, first), the bits of SPAN rows;
// fn element(cell, field); fn storeOutput(i, value). Nothing is written past params.capacity rows.

alias Cell = u32;

const RUN = TILE / BLOCK;
const SPAN = min(RUN, 32u);

// The mask of this invocation's run.
var<private> kept: array<u32, RUN / SPAN>;

fn rankRuns(tile: u32, thread: u32) -> Scanned {
  var count = 0u;
  for (var part = 0u; part < RUN / SPAN; part++) {
    kept[part] = keptFrom(tile, thread * RUN + part * SPAN);
    count += countOneBits(kept[part]);
  }
  return blockScan(count, thread, BLOCK);
}

fn squeeze(tile: u32, before: u32, thread: u32) {
  var values: array<Cell, RUN>;
  if (STAGED) {
    for (var i = 0u; i < RUN; i++) { values[i] = cellAt(thread * RUN + i); }
    workgroupBarrier();
  }
  var rank = before;
  for (var part = 0u; part < RUN / SPAN; part++) {
    let bits = kept[part];
    var bit = 1u;
    for (var i = part * SPAN; i < (part + 1u) * SPAN; i++) {
      if ((bits & bit) != 0u) {
        var cell = tile * TILE + thread * RUN + i;
        if (STAGED) { cell = values[i]; }
        setCell(rank, cell);
        rank++;
      }
      bit *= 2u;
    }
  }
  workgroupBarrier();
}

// The elements of the output that rows `start` to `start + count` take.
fn outputRange(start: u32, count: u32) -> vec2u {
  return ROW * min(vec2u(start, start + count), vec2u(params.capacity));
}

// `position` is the number of rows that earlier tiles keep.
fn packTile(tile: u32, position: u32, ranks: Scanned, thread: u32) {
  squeeze(tile, ranks.before, thread);
  let range = outputRange(position, ranks.total);
  for (var i = thread; range.x + i < range.y; i += BLOCK) {
    storeOutput(range.x + i, element(cellAt(i / ROW), i % ROW));
  }
}
