// Finds what comes before a tile while all tiles run at once: look-back with a fallback, after
// Smith, Levien and Owens, "Decoupled Fallback". A tile publishes its total, adds up the totals since
// the nearest published prefix, and publishes its own prefix. If a total is late, the tile computes it
// itself, so no workgroup depends on the progress of another.
// Prelude: FIELDS, the words of an Item; fn itemOf(vec2u); COMPENSATED, set for a float sum;
// fn scanTile(tile, thread) -> Scanned; var workspace, in one binding. Each params.chunks tiles are
// one chain.

// The workspace has a record for the ticket counter, and then one for each tile. A record holds the
// total, the prefix, and the prefix's rounding error. An atomic has no room for a word and a flag, so
// a word travels as two flagged halves. Whoever writes a half writes the same bits.
const RECORD = 8u * FIELDS;
const TOTAL = 0u;
const PREFIX = 2u * FIELDS;
const ERROR = 4u * FIELDS;
const FLAG = 0x10000u;

// The records that one round reads. The first reads fewer, since the prefix is usually close.
const WINDOW = clamp(BLOCK / RECORD, 1u, 32u);
const FIRST_WINDOW = min(WINDOW, 8u);
// A spin is one trip to memory, and a fallback loads two tiles.
const MAX_SPINS = 16u;
const UNANCHORED = 0xffffffffu;

struct Carry {
  item: Item,
  error: u32,
}

struct Search {
  // The total of the chain's tiles before `next`, which is UNANCHORED until a prefix is found.
  carry: Carry,
  next: u32,
  window: u32,
  spins: u32,
}

var<workgroup> ticket: u32;
var<workgroup> search: Search;
var<workgroup> seen: array<u32, WINDOW * RECORD>;

@compute @workgroup_size(BLOCK)
fn clear(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let i = groupNumber(id) * BLOCK + thread;
  if (i < (params.tiles + 1u) * RECORD) { atomicStore(&workspace[i], 0u); }
}

// Tiles are taken in the order that workgroups start, so every earlier tile has begun.
fn takeTile(group: u32, thread: u32) -> u32 {
  if (params.chunks == 1u) { return group; }
  if (thread == 0u) { ticket = atomicAdd(&workspace[0], 1u) % params.tiles; }
  return workgroupUniformLoad(&ticket);
}

fn publishWord(tile: u32, at: u32, word: u32) {
  atomicStore(&workspace[(tile + 1u) * RECORD + at], FLAG | (word & 0xffffu));
  atomicStore(&workspace[(tile + 1u) * RECORD + at + 1u], FLAG | (word >> 16u));
}

fn publish(tile: u32, at: u32, item: Item) {
  for (var i = 0u; i < FIELDS; i++) { publishWord(tile, at + 2u * i, vec2u(item)[i]); }
}

fn publishPrefix(tile: u32, prefix: Carry) {
  publish(tile, PREFIX, prefix.item);
  publishWord(tile, ERROR, prefix.error);
}

fn hasSeen(start: u32, end: u32) -> bool {
  var flags = FLAG;
  for (var i = start; i < end; i++) { flags &= seen[i]; }
  return flags != 0u;
}

fn seenWord(at: u32) -> u32 { return (seen[at] & 0xffffu) | (seen[at + 1u] << 16u); }
fn seenItem(at: u32) -> Item { return itemOf(vec2u(seenWord(at), seenWord(at + 2u * (FIELDS - 1u)))); }

fn valueOf(item: Item) -> f32 { return bitcast<f32>(vec2u(item).x); }
fn withValue(item: Item, bits: u32) -> Item { return itemOf(vec2u(bits, vec2u(item).y)); }
// Fenced, as a float sum's `join` is, so that the compiler cannot simplify the error away.
fn minus(a: f32, b: f32) -> f32 { return bitcast<f32>(bitcast<u32>(a - b) + params.zero); }

fn withError(carry: Carry, item: Item) -> Item {
  if (!COMPENSATED) { return item; }
  return join(withValue(carry.item, carry.error), item);
}

// The chain's value at `item` into a tile. At the tile's total it is the next carry, to the bit.
fn onto(carry: Carry, item: Item) -> Item { return join(carry.item, withError(carry, item)); }

// Totals are folded forward in tile order, so a prefix has the same bits whoever computes it. That
// chain of additions is long, so a float sum passes each rounding error on to the next addend.
fn advance(carry: Carry, total: Item) -> Carry {
  let sum = onto(carry, total);
  if (!COMPENSATED) { return Carry(sum, 0u); }
  // Zero where a new key has restarted the sum.
  let base = valueOf(join(carry.item, withValue(total, 0u)));
  let added = minus(valueOf(sum), base);
  let lost = minus(base, minus(valueOf(sum), added)) + minus(valueOf(withError(carry, total)), added);
  let error = bitcast<u32>(lost) + params.zero;
  // The error alone must not move the sum, which only rounding to nearest would promise.
  let isAbsorbed = all(join(sum, withValue(sum, error)) == sum);
  let isFinite = (vec2u(sum).x & 0x7fffffffu) < 0x7f800000u;
  return Carry(sum, select(0u, error, isFinite & isAbsorbed));
}

// Takes what it can from the records in `seen`, and says where to look next.
fn readWindow(given: Search, first: u32, own: u32) -> Search {
  var state = given;
  let end = min(state.window + WINDOW, own);
  if (state.next == UNANCHORED && state.window == first) { state.next = first; }
  for (var tile = end; tile > state.window; tile--) {
    let at = (tile - 1u - state.window) * RECORD;
    if (hasSeen(at + PREFIX, at + ERROR + 2u)) {
      state.carry = Carry(seenItem(at + PREFIX), seenWord(at + ERROR));
      state.next = tile;
      break;
    }
  }
  if (state.next == UNANCHORED) {
    let top = select(state.window, own, own - state.window < WINDOW);
    state.window = max(top, first + WINDOW) - WINDOW;
    return state;
  }
  for (; state.next < end; state.next++) {
    let at = (state.next - state.window) * RECORD;
    if (!hasSeen(at + TOTAL, at + PREFIX)) { break; }
    state.carry = advance(state.carry, seenItem(at + TOTAL));
  }
  state.spins = select(0u, state.spins + 1u, state.next == given.next);
  state.window = state.next;
  return state;
}

// Ends when `next` is this tile, or one that is late.
fn lookBack(first: u32, own: u32, thread: u32) -> Search {
  var state = workgroupUniformLoad(&search);
  while (state.next != own && state.spins < MAX_SPINS) {
    for (var i = thread; i < min(WINDOW, own - state.window) * RECORD; i += BLOCK) {
      seen[i] = atomicLoad(&workspace[(state.window + 1u) * RECORD + i]);
    }
    workgroupBarrier();
    if (thread == 0u) { search = readWindow(state, first, own); }
    state = workgroupUniformLoad(&search);
  }
  return state;
}

struct Placed {
  carry: Item,
  error: u32,
  scanned: Scanned,
}

// Scans tile `own`, which it leaves in workgroup memory, and finds the total of the tiles before it.
// In any round but the last it only publishes the tile's total.
fn placeTile(own: u32, thread: u32) -> Placed {
  let first = own - own % params.chunks;
  if (thread == 0u) {
    let window = max(own, first + FIRST_WINDOW) - FIRST_WINDOW;
    search = Search(Carry(emptyItem(), 0u), select(UNANCHORED, own, own == first), window, 0u);
  }
  var tile = own;
  var placed = Placed(emptyItem(), 0u, Scanned());
  loop {
    // The one call, so that a late tile's total has the bits that its owner will give it.
    placed.scanned = scanTile(tile, thread);
    if (params.chunks == 1u) { break; }
    let total = placed.scanned.total;
    if (thread == 0u) {
      publish(tile, TOTAL, total);
      if (tile != own) { search = Search(advance(search.carry, total), tile + 1u, tile + 1u, 0u); }
    }
    if (params.roundsLeft > 0u) { break; }

    let state = lookBack(first, own, thread);
    if (state.next == own && tile == own) {
      placed.carry = state.carry.item;
      placed.error = state.carry.error;
      if (thread == 0u) { publishPrefix(own, advance(state.carry, total)); }
      break;
    }
    tile = state.next;
  }
  return placed;
}
