// A histogram of samples from 0 to 1, counted in workgroup memory and then merged.
const kNumBins = 256;

@group(0) @binding(0) var<storage, read> samples: array<f32>;
@group(0) @binding(1) var<storage, read_write> histogram: array<atomic<u32>, kNumBins>;

var<workgroup> localBins: array<atomic<u32>, kNumBins>;

@compute @workgroup_size(kNumBins)
fn cs(
  @builtin(global_invocation_id) global_invocation_id: vec3u,
  @builtin(local_invocation_index) ndx: u32,
) {
  if (global_invocation_id.x < arrayLength(&samples)) {
    let v = saturate(samples[global_invocation_id.x]);
    let bin = min(u32(v * kNumBins), kNumBins - 1);
    atomicAdd(&localBins[bin], 1u);
  }
  workgroupBarrier();

  let count = atomicLoad(&localBins[ndx]);
  if (count > 0) {
    atomicAdd(&histogram[ndx], count);
  }
}
