// One compare-and-swap step of a bitonic sort: keys j apart, in runs of k. Both are powers of two.
struct Stage {
    k: u32,
    j: u32,
}

@group(0) @binding(0) var<storage, read_write> keys: array<u32>;
@group(0) @binding(1) var<uniform> stage: Stage;

@compute @workgroup_size(256)
fn sort_step(@builtin(global_invocation_id) gid: vec3<u32>) {
    let i = gid.x;
    let ixj = i ^ stage.j;
    // The lower index of each pair does the work.
    if ixj <= i || ixj >= arrayLength(&keys) {
        return;
    }

    let a = keys[i];
    let b = keys[ixj];
    let ascending = (i & stage.k) == 0u;
    if (a > b) == ascending {
        keys[i] = b;
        keys[ixj] = a;
    }
}
