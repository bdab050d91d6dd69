// One generation of Conway's game of life, on a board that wraps around. Bit 0 is a cell's state.
@group(0) @binding(0) var<uniform> grid: vec2f;
@group(0) @binding(1) var<storage> cellsIn: array<u32>;
@group(0) @binding(2) var<storage, read_write> cellsOut: array<u32>;

fn indexOf(cell: vec2i) -> i32 {
  let board = vec2i(grid);
  let wrapped = (cell + board) % board;
  return wrapped.y * board.x + wrapped.x;
}

fn alive(cell: vec2i) -> u32 {
  return cellsIn[indexOf(cell)] & 1;
}

@compute @workgroup_size(8, 8)
fn computeMain(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= u32(grid.x) || id.y >= u32(grid.y)) {
    return;
  }
  let cell = vec2i(id.xy);
  let neighbors =
    alive(cell + vec2(-1, -1)) + alive(cell + vec2(0, -1)) + alive(cell + vec2(1, -1)) +
    alive(cell + vec2(-1, 0)) + alive(cell + vec2(1, 0)) +
    alive(cell + vec2(-1, 1)) + alive(cell + vec2(0, 1)) + alive(cell + vec2(1, 1));

  let i = indexOf(cell);
  switch neighbors {
    case 2: { cellsOut[i] = alive(cell); }
    case 3: { cellsOut[i] = 1; }
    default: { cellsOut[i] = 0; }
  }
}
