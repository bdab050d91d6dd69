// The sum of each workgroup's part of the input, by a tree in workgroup memory.
const WORKGROUP_SIZE: u32 = 128u;

@group(0) @binding(0) var<storage, read> inputData: array<f32>;
@group(0) @binding(1) var<storage, read_write> partialSums: array<f32>;
@group(0) @binding(2) var<uniform> numElements: u32;

var<workgroup> sdata: array<f32, WORKGROUP_SIZE>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn reduce(
    @builtin(global_invocation_id) globalId: vec3<u32>,
    @builtin(local_invocation_id) localId: vec3<u32>,
    @builtin(workgroup_id) groupId: vec3<u32>
) {
    let tid = localId.x;
    var value = 0.0;
    if (globalId.x < numElements) {
        value = inputData[globalId.x];
    }
    sdata[tid] = value;
    workgroupBarrier();

    for (var s = WORKGROUP_SIZE / 2u; s > 0u; s >>= 1u) {
        if (tid < s) {
            sdata[tid] += sdata[tid + s];
        }
        workgroupBarrier();
    }

    if (tid == 0u) {
        partialSums[groupId.x] = sdata[0];
    }
}
