// A box blur from a sampled texture to a storage texture.
struct Settings {
  radius : i32,
}

@group(0) @binding(0) var linearSampler : sampler;
@group(0) @binding(1) var<uniform> settings : Settings;
@group(1) @binding(0) var inputTex : texture_2d<f32>;
@group(1) @binding(1) var outputTex : texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) GlobalInvocationID : vec3u) {
  let dims = textureDimensions(outputTex);
  let coord = GlobalInvocationID.xy;
  if (any(coord >= dims)) {
    return;
  }

  var color = vec4f(0);
  for (var dy = -settings.radius; dy <= settings.radius; dy++) {
    for (var dx = -settings.radius; dx <= settings.radius; dx++) {
      let uv = (vec2f(coord) + vec2f(f32(dx), f32(dy)) + 0.5) / vec2f(dims);
      color += textureSampleLevel(inputTex, linearSampler, uv, 0.0);
    }
  }
  let side = f32(2 * settings.radius + 1);
  textureStore(outputTex, coord, color / (side * side));
}
