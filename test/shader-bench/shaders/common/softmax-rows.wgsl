// The softmax of each row of a matrix, with one workgroup for each row.
struct Meta {
  batch_size: u32,
  seq_len: u32,
}

override wg_size: u32 = 64;

@group(0) @binding(0) var<storage, read> logits: array<f32>;
@group(0) @binding(1) var<storage, read_write> probs: array<f32>;
@group(0) @binding(2) var<uniform> metadata: Meta;

var<workgroup> scratch: array<f32, wg_size>;

@compute @workgroup_size(wg_size)
fn softmax(@builtin(workgroup_id) wid: vec3u, @builtin(local_invocation_index) lid: u32) {
  if (wid.x >= metadata.batch_size) {
    return;
  }
  let base = wid.x * metadata.seq_len;

  var thread_max = -3.0e38f;
  for (var i = lid; i < metadata.seq_len; i += wg_size) {
    thread_max = max(thread_max, logits[base + i]);
  }
  scratch[lid] = thread_max;
  workgroupBarrier();
  for (var stride = wg_size >> 1; stride > 0; stride >>= 1) {
    if (lid < stride) {
      scratch[lid] = max(scratch[lid], scratch[lid + stride]);
    }
    workgroupBarrier();
  }
  let row_max = scratch[0];
  workgroupBarrier();

  var thread_sum = 0.0;
  for (var i = lid; i < metadata.seq_len; i += wg_size) {
    thread_sum += exp(logits[base + i] - row_max);
  }
  scratch[lid] = thread_sum;
  workgroupBarrier();
  for (var stride = wg_size >> 1; stride > 0; stride >>= 1) {
    if (lid < stride) {
      scratch[lid] += scratch[lid + stride];
    }
    workgroupBarrier();
  }

  let row_sum = scratch[0];
  for (var i = lid; i < metadata.seq_len; i += wg_size) {
    probs[base + i] = exp(logits[base + i] - row_max) / row_sum;
  }
}
