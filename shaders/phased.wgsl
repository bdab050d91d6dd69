// A phased kernel: each workgroup is a unit, and its invocations share the items of each phase.
// Prelude: fn runStages(thread), which has a loop and a barrier for each phase; COUNTERS; LOCAL_WORDS.
// No workgroup reads what another writes.

// The unit's number, and then the round of each repeat.
var<private> counters: array<u32, COUNTERS>;
var<workgroup> memory: array<u32, LOCAL_WORDS>;
var<workgroup> goesOn: u32;

fn loadCounter(i: u32) -> i32 { return i32(counters[i]); }
fn loadLocalInt(i: u32) -> i32 { return bitcast<i32>(memory[i]); }
fn loadLocalFloat(i: u32) -> f32 { return bitcast<f32>(memory[i]); }
fn storeLocalInt(i: u32, value: i32) { memory[i] = bitcast<u32>(value); }
fn storeLocalFloat(i: u32, value: f32) { memory[i] = bitcast<u32>(value); }

// The first invocation's `condition`, in a form that may decide whether a barrier is reached.
fn agreed(thread: u32, condition: bool) -> bool {
  if (thread == 0u) { goesOn = u32(condition); }
  return workgroupUniformLoad(&goesOn) != 0u;
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  counters[0] = group;
  runStages(thread);
}
