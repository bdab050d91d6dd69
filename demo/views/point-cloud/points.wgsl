// Draws each vertex as one point, coloured by its distance from the sensor.

struct Camera {
  view: mat4x4f,
  shading: vec2f,
}

struct Point {
  @builtin(position) position: vec4f,
  @location(0) colour: vec3f,
}

@group(0) @binding(0) var<uniform> camera: Camera;

@vertex
fn place(@location(0) vertex: vec4f) -> Point {
  let far = saturate((vertex.z - camera.shading.x) / (camera.shading.y - camera.shading.x));
  let colour = 0.62 + 0.38 * cos(5.2 * far + vec3f(0.2, -1.1, -3.2));
  return Point(camera.view * vertex, colour);
}

@fragment
fn shade(point: Point) -> @location(0) vec4f {
  return vec4f(point.colour, 1);
}
