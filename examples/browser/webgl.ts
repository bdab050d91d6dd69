// The CPU path fills a WebGL buffer straight from its own memory.
import { createContext } from 'lanework';

const side = 256;
const capacity = side * side;

const gl = document.querySelector('canvas')!.getContext('webgl2', { antialias: false })!;
const program = gl.createProgram();
for (const [type, source] of [
  [gl.VERTEX_SHADER, 'attribute vec4 at; void main() { gl_Position = at; gl_PointSize = 1.0; }'],
  [gl.FRAGMENT_SHADER, 'void main() { gl_FragColor = vec4(0.37, 0.92, 0.83, 1); }'],
] as const) {
  const shader = gl.createShader(type)!;
  gl.shaderSource(shader, source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}
gl.bindAttribLocation(program, 0, 'at');
gl.linkProgram(program);
gl.useProgram(program);
gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
gl.bufferData(gl.ARRAY_BUFFER, capacity * 16, gl.DYNAMIC_DRAW);
gl.enableVertexAttribArray(0);
gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);

// A sheet of points with a round hole in it.
const cx = await createContext({ backend: 'cpu' });
const radius = cx.tensor(0);
const x = cx.formula('(2 * arange(side) + 1) / side - 1', { side });
const y = x.slice(':, None');
const keep = cx.formula('x * x + y * y > radius * radius', { x, y, radius });
const kept = cx.stack([x, y, 0, 1], { axis: -1 }).compact(keep);

const slider = document.querySelector('input')!;

async function draw(): Promise<void> {
  radius.assign(slider.valueAsNumber);
  const vertices = await kept.compute();
  // The view is the tensor's own memory, and is valid only inside the callback.
  await vertices.map((view) => {
    gl.bufferSubData(gl.ARRAY_BUFFER, 0, view);
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.drawArrays(gl.POINTS, 0, view.length / 4);
  });
  vertices.dispose();
}

slider.addEventListener('input', draw);
await draw();
