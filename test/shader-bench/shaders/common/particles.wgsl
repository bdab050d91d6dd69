// One step of particles that fall, bounce off the floor, and start again when their life is over.
struct Particle {
  position : vec3<f32>,
  lifetime : f32,
  velocity : vec3<f32>,
  bounces : u32,
  color : vec4<f32>,
}

struct Particles {
  particles : array<Particle>,
}

struct SimParams {
  gravity : vec3<f32>,
  deltaTime : f32,
  restitution : f32,
  particleCount : u32,
}

@binding(0) @group(0) var<uniform> sim_params : SimParams;
@binding(1) @group(0) var<storage, read_write> data : Particles;

fn hash(seed : u32) -> f32 {
  var h = seed * 0x9e3779b9u;
  h = (h ^ (h >> 15u)) * 0x85ebca6bu;
  return f32(h >> 8u) / 16777216.0;
}

@compute @workgroup_size(64)
fn simulate(@builtin(global_invocation_id) invocation : vec3<u32>) {
  let idx = invocation.x;
  if (idx >= sim_params.particleCount) {
    return;
  }

  var p = data.particles[idx];
  p.velocity += sim_params.gravity * sim_params.deltaTime;
  p.position += p.velocity * sim_params.deltaTime;
  if (p.position.y < 0.0) {
    p.position.y = -p.position.y;
    p.velocity.y *= -sim_params.restitution;
    p.bounces++;
  }

  p.lifetime -= sim_params.deltaTime;
  if (p.lifetime < 0.0) {
    p.position = vec3(0.0, 1.0, 0.0);
    p.velocity = vec3(hash(2u * idx) - 0.5, 1.0, hash(2u * idx + 1u) - 0.5);
    p.lifetime = 3.0;
    p.bounces = 0u;
  }
  p.color.a = smoothstep(0.0, 0.5, p.lifetime);
  data.particles[idx] = p;
}
