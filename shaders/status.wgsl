// Records a data-dependent fault, such as an index out of range.
// Prelude: var status: Status.

struct Status {
  taken: atomic<u32>,
  // The first fault since the host last read this record.
  kind: i32,
  badValue: i32,
  bound: i32,
  failedRun: atomic<u32>,
}

fn check(ok: vec4<bool>, kind: i32, badValue: vec4i, bound: vec4i) {
  if (all(ok)) { return; }
  atomicStore(&status.failedRun, params.runNumber);
  if (atomicExchange(&status.taken, 1u) != 0u) { return; }
  var lane = 0u;
  while (ok[lane]) { lane++; }
  status.kind = kind;
  status.badValue = badValue[lane];
  status.bound = bound[lane];
}

fn runHasFailed() -> bool {
  return atomicLoad(&status.failedRun) == params.runNumber;
}
