// What every algorithm shares. A program works on WIDTH neighbouring columns of one row, of which
// the first `live` exist. WIDTH is 4 or 1, and values are passed as vec4 either way.

const LANES = vec4u(0u, 1u, 2u, 3u);

// A dispatch is a range of workgroups, folded into a 2-D grid that may have a few extra.
fn groupNumber(id: vec3u) -> u32 {
  return params.firstGroup + id.y * params.gridWidth + id.x;
}

fn liveLanes(live: u32) -> vec4<bool> {
  return LANES < vec4u(live);
}

// Lanes past the end repeat the last one, so they never address anything new.
fn columns(col: u32, live: u32) -> vec4u {
  return col + min(LANES, vec4u(live - 1u));
}
