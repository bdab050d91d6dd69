// A recurrence whose elements are neighbours in memory. An invocation keeps the state of WIDTH of
// them in registers, through rounds params.first to params.end.
// Prelude: REVERSE; fn start(line, col, live, Resumes) -> State; fn source(row, col, live) -> Slices;
// fn body(line, col, live, Terms) -> State; fn termsOf(State, Slices, round) -> Terms;
// fn sink(row, col, live, State); fn save(line, col, live, State).

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let line = (group * BLOCK + thread) / params.perRow;
  if (line >= params.outer) { return; }
  let col = WIDTH * ((group * BLOCK + thread) % params.perRow);
  let live = min(WIDTH, params.inner - col);

  var state = start(line, col, live, Resumes(vec4(params.first > 0u)));
  for (var round = params.first; round < params.end; round++) {
    let row = line * params.length + select(round, params.length - 1u - round, REVERSE);
    state = body(line, col, live, termsOf(state, source(row, col, live), round));
    sink(row, col, live, state);
  }
  save(line, col, live, state);
}
