// An inclusive prefix sum in three passes: scan_blocks, scan_sums on one workgroup, and add_offsets.
const WG_SIZE = 64u;

struct Config {
    n_items: u32,
}

@group(0) @binding(0)
var<uniform> config: Config;

@group(0) @binding(1)
var<storage> items: array<u32>;

@group(0) @binding(2)
var<storage, read_write> prefix: array<u32>;

@group(0) @binding(3)
var<storage, read_write> block_sums: array<u32>;

var<workgroup> sh_scratch: array<u32, WG_SIZE>;

fn scan_workgroup(lane: u32, value: u32) -> u32 {
    var agg = value;
    sh_scratch[lane] = agg;
    for (var offset = 1u; offset < WG_SIZE; offset <<= 1u) {
        workgroupBarrier();
        if lane >= offset {
            agg += sh_scratch[lane - offset];
        }
        workgroupBarrier();
        sh_scratch[lane] = agg;
    }
    return agg;
}

@compute @workgroup_size(WG_SIZE)
fn scan_blocks(
    @builtin(global_invocation_id) global_id: vec3<u32>,
    @builtin(local_invocation_id) local_id: vec3<u32>,
    @builtin(workgroup_id) wg_id: vec3<u32>,
) {
    var value = 0u;
    if global_id.x < config.n_items {
        value = items[global_id.x];
    }
    let agg = scan_workgroup(local_id.x, value);
    if global_id.x < config.n_items {
        prefix[global_id.x] = agg;
    }
    if local_id.x == WG_SIZE - 1u {
        block_sums[wg_id.x] = agg;
    }
}

// Turns the blocks' sums into their offsets. Each invocation takes a run of them.
@compute @workgroup_size(WG_SIZE)
fn scan_sums(
    @builtin(local_invocation_id) local_id: vec3<u32>,
    @builtin(workgroup_id) wg_id: vec3<u32>,
) {
    if wg_id.x > 0u {
        return;
    }
    let n_blocks = (config.n_items + WG_SIZE - 1u) / WG_SIZE;
    let run = (n_blocks + WG_SIZE - 1u) / WG_SIZE;
    let start = local_id.x * run;
    let end = min(start + run, n_blocks);
    var total = 0u;
    for (var ix = start; ix < end; ix += 1u) {
        total += block_sums[ix];
    }
    var offset = scan_workgroup(local_id.x, total) - total;
    for (var ix = start; ix < end; ix += 1u) {
        let sum = block_sums[ix];
        block_sums[ix] = offset;
        offset += sum;
    }
}

@compute @workgroup_size(WG_SIZE)
fn add_offsets(
    @builtin(global_invocation_id) global_id: vec3<u32>,
    @builtin(workgroup_id) wg_id: vec3<u32>,
) {
    if global_id.x < config.n_items {
        prefix[global_id.x] += block_sums[wg_id.x];
    }
}
