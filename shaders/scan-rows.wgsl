// A scan along rows, in one pass. A tile is one piece of a long row, or several short rows with a
// team of invocations to each.
// Prelude: EXCLUSIVE; IN_PLACE; fn source(row, col, live) -> State; fn sink(row, col, live, State).
// Deterministic. In place it takes two rounds, of which the first publishes every total, so that no
// fallback reads a tile that has been overwritten.

alias Cell = Item;

// What one call of a program takes, and the cell of its first lane.
struct Spot {
  row: u32,
  col: u32,
  live: u32,
  cell: u32,
}

// The tile's first piece. Any others are the same columns of the rows that follow.
fn headOf(tile: u32) -> Piece { return pieceAt(tile * params.rows); }
fn spotsPerRow(head: Piece) -> u32 { return (head.end - head.start + WIDTH - 1u) / WIDTH; }
fn spotsIn(head: Piece) -> u32 { return min(params.rows, params.outer - head.segment) * spotsPerRow(head); }

fn spotAt(head: Piece, i: u32) -> Spot {
  var row = 0u;
  if (params.rows > 1u) { row = i / spotsPerRow(head); }
  let offset = WIDTH * (i - row * spotsPerRow(head));
  let col = head.start + offset;
  return Spot(head.segment + row, col, min(WIDTH, head.end - col), row * params.team * params.run + offset);
}

// The first cell of an invocation's run, and the cell after its last.
fn runOf(head: Piece, thread: u32) -> vec2u {
  let length = head.end - head.start;
  let taken = min(length, (thread & (params.team - 1u)) * params.run);
  return thread * params.run + vec2u(0u, min(params.run, length - taken));
}

fn scanTile(tile: u32, thread: u32) -> Scanned {
  let head = headOf(tile);
  // The walk begins at a sector, and wraps round to the columns before it.
  let skipped = (32u - leadOf(head)) % 32u;
  for (var i = skipped + thread; i < skipped + spotsIn(head); i += BLOCK) {
    let spot = spotAt(head, select(i, i - spotsIn(head), i >= spotsIn(head)));
    let state = source(spot.row, spot.col, spot.live);
    for (var lane = 0u; lane < WIDTH; lane++) { // unroll
      if (lane < spot.live) { setCell(spot.cell + lane, itemAt(state, lane)); }
    }
  }
  workgroupBarrier();
  let run = runOf(head, thread);
  var total = emptyItem();
  for (var i = run.x; i < run.y; i++) { total = join(total, cellAt(i)); }
  return blockScan(total, thread, params.team);
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let tile = takeTile(group, thread);
  let placed = placeTile(tile, thread);
  if (params.roundsLeft > 0u) { return; }

  // The run is summed from zero, so that small terms are not lost against a large base.
  let head = headOf(tile);
  let run = runOf(head, thread);
  let carry = Carry(placed.carry, placed.error);
  let inTile = boundsOf(placed.scanned, thread, params.team);
  let bounds = Bounds(onto(carry, inTile.before), onto(carry, inTile.after), inTile.whole);
  var running = emptyItem();
  for (var i = run.x; i < run.y; i++) {
    let before = running;
    running = join(running, cellAt(i));
    setCell(i, within(bounds, select(running, before, EXCLUSIVE)));
  }
  workgroupBarrier();
  // Another invocation may have read the elements that this one overwrites.
  if (IN_PLACE) { storageBarrier(); }

  for (var i = thread; i < spotsIn(head); i += BLOCK) {
    let spot = spotAt(head, i);
    var items: array<Item, 4>;
    for (var lane = 0u; lane < WIDTH; lane++) { // unroll
      items[lane] = cellAt(spot.cell + min(lane, spot.live - 1u));
    }
    sink(spot.row, spot.col, spot.live, stateOf(items));
  }
}
