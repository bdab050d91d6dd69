// An exclusive scan of one Item from each invocation, by raking: a few invocations each take a
// stretch of the items, and only their totals cross lanes. The order of combination is fixed.
// Prelude: alias Item, one state of the monoid as raw bits; fn itemAt(State, lane);
// fn stateOf(array<Item, 4>); rakerOf and acrossRakers, from subgroups.wgsl or no-subgroups.wgsl;
// MONOTONE, set for a float sum that must not fall, or move at a zero, unless a term is negative.

// A gap after every 32 words of workgroup memory. Lanes then fall in different banks whether they
// take neighbouring words or runs of up to 32. A block narrower than a warp meets no banks.
fn padded(i: u32) -> u32 {
  if (BLOCK < 32u) { return i; }
  return i + i / 32u;
}

fn emptyItem() -> Item { return itemAt(identity(), 0u); }
fn splat(item: Item) -> State { return stateOf(array(item, item, item, item)); }
fn join(a: Item, b: Item) -> Item { return itemAt(combine(splat(a), splat(b)), 0u); }

// A scan's values on either side of some items, and the total of those items alone.
struct Bounds {
  before: Item,
  after: Item,
  whole: Item,
}

// The scan's value after `part` of the items. Rounding can take `before + part` past `after`, or
// leave `before + whole` short of it, so a monotone scan is held to `after`. See src/plan/scans.ts.
fn within(bounds: Bounds, part: Item) -> Item {
  let sum = join(bounds.before, part);
  if (!MONOTONE) { return sum; }
  // Floats from zero to infinity are in the order of their bits, and all others are above them.
  let isOrdered = all(max(bounds.before, bounds.whole) <= Item(0x7f800000u));
  let overshoots = all(part < bounds.whole) & all(sum > bounds.after);
  return select(sum, bounds.after, isOrdered & (all(part == bounds.whole) | overshoots));
}

// `lanes` is a power of two. An invocation that does not rake has a `lane` of at least `lanes`.
struct Raker {
  lane: u32,
  lanes: u32,
}

struct Scanned {
  before: Item,
  // Of the last team, which is the whole workgroup's if there is one team.
  total: Item,
  // The invocation's own item.
  own: Item,
}

var<workgroup> partials: array<Item, BLOCK + BLOCK / 32u>;
var<workgroup> blockTotal: Item;

// The scan restarts every `team` invocations, a power of two. All invocations must call it.
fn blockScan(item: Item, thread: u32, team: u32) -> Scanned {
  partials[padded(thread)] = item;
  workgroupBarrier();
  let raker = rakerOf(thread);
  let stretch = BLOCK / raker.lanes;
  let start = raker.lane * stretch;
  let end = min(start + stretch, BLOCK);

  var running = emptyItem();
  for (var i = start; i < end; i++) { running = join(running, partials[padded(i)]); }
  let bounds = acrossRakers(running, raker, max(team / stretch, 1u));
  running = emptyItem();
  for (var i = start; i < end; i++) {
    if ((i & (team - 1u)) == 0u) { running = emptyItem(); }
    let next = join(running, partials[padded(i)]);
    partials[padded(i)] = within(bounds, running);
    running = next;
  }
  if (raker.lane + 1u == raker.lanes) { blockTotal = within(bounds, running); }
  workgroupBarrier();
  return Scanned(partials[padded(thread)], blockTotal, item);
}

// Where an invocation's item lies in the last blockScan. A barrier must come before the next one.
fn boundsOf(scanned: Scanned, thread: u32, team: u32) -> Bounds {
  var after = select(join(scanned.before, scanned.own), scanned.total, thread + 1u == BLOCK);
  if (MONOTONE && ((thread + 1u) & (team - 1u)) != 0u) { after = partials[padded(thread + 1u)]; }
  return Bounds(scanned.before, after, scanned.own);
}

// The team's total, in its last invocation.
fn blockReduce(item: Item, thread: u32, team: u32) -> Item {
  if (team == 1u) { return item; }
  return join(blockScan(item, thread, team).before, item);
}
