import { background, type Renderer } from './renderer.js';

const vertexShader = `#version 300 es
  uniform mat4 view;
  uniform vec2 shading;
  layout(location = 0) in vec4 vertex;
  out vec3 colour;
  void main() {
    float far = clamp((vertex.z - shading.x) / (shading.y - shading.x), 0.0, 1.0);
    colour = 0.62 + 0.38 * cos(5.2 * far + vec3(0.2, -1.1, -3.2));
    gl_Position = view * vertex;
    gl_PointSize = 1.0;
  }`;

const fragmentShader = `#version 300 es
  precision mediump float;
  in vec3 colour;
  out vec4 pixel;
  void main() { pixel = vec4(colour, 1); }`;

function link(gl: WebGL2RenderingContext): WebGLProgram {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, vertexShader],
    [gl.FRAGMENT_SHADER, fragmentShader],
  ] as const) {
    const shader = gl.createShader(type)!;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (gl.getProgramParameter(program, gl.LINK_STATUS)) return program;
  throw new Error(`WebGL could not link the point shader: ${gl.getProgramInfoLog(program)}`);
}

/** Uploads the kept rows from the CPU path's own memory, with no copy in between. */
export function webglRenderer(canvas: HTMLCanvasElement): Renderer {
  const gl = canvas.getContext('webgl2', { alpha: false, antialias: false });
  if (!gl)
    throw new Error('The point cloud needs WebGPU or WebGL 2. Turn on graphics acceleration.');
  const program = link(gl);
  gl.useProgram(program);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);
  gl.enable(gl.DEPTH_TEST);
  gl.clearColor(...background);

  return {
    async draw(cloud, view, shading) {
      const count = await cloud.count();
      await cloud.vertices.map((rows) =>
        gl.bufferData(gl.ARRAY_BUFFER, rows.subarray(0, count * 4), gl.STREAM_DRAW),
      );
      gl.uniformMatrix4fv(gl.getUniformLocation(program, 'view'), false, view);
      gl.uniform2fv(gl.getUniformLocation(program, 'shading'), shading);
      gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
      gl.drawArrays(gl.POINTS, 0, count);
    },
    dispose: () => gl.getExtension('WEBGL_lose_context')?.loseContext(),
  };
}
