// The dot product of each row of 8-bit weights with a vector. A block of 32 weights shares a scale.
const QK = 32u;

struct BlockQ8 {
    d: f32,
    qs: array<u32, 8>,
}

struct Params {
    n_rows: u32,
    blocks_per_row: u32,
}

@group(0) @binding(0) var<storage, read> src0: array<BlockQ8>;
@group(0) @binding(1) var<storage, read> src1: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> dst: array<f32>;
@group(0) @binding(3) var<uniform> params: Params;

fn unpack_i8(word: u32) -> vec4<f32> {
    let bytes = vec4<i32>(bitcast<i32>(word)) << vec4<u32>(24u, 16u, 8u, 0u);
    return vec4<f32>(bytes >> vec4<u32>(24u));
}

@compute @workgroup_size(32)
fn main(@builtin(global_invocation_id) gid: vec3<u32>) {
    if (gid.x >= params.n_rows) {
        return;
    }
    var total = 0.0;
    for (var b = 0u; b < params.blocks_per_row; b++) {
        let block = &src0[gid.x * params.blocks_per_row + b];
        var sum = 0.0;
        for (var w = 0u; w < QK / 4u; w++) {
            sum += dot(unpack_i8((*block).qs[w]), src1[b * (QK / 4u) + w]);
        }
        total += (*block).d * sum;
    }
    dst[gid.x] = total;
}
