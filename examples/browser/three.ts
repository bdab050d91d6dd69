// lanework fills the buffers of three.js's WebGPU renderer. Nothing is read back, not even a count.
import { createContext } from 'lanework';
import * as THREE from 'three/webgpu';

const side = 256;
const capacity = side * side;

const adapter = await navigator.gpu?.requestAdapter();
if (!adapter) throw new Error('This recipe needs WebGPU. webgl.html works without it.');
const device = await adapter.requestDevice();
const cx = await createContext({ backend: 'gpu', device });
const renderer = new THREE.WebGPURenderer({ canvas: document.querySelector('canvas')!, device });
await renderer.init();

const position = new THREE.StorageBufferAttribute(capacity, 4);
const indirect = new THREE.IndirectStorageBufferAttribute(Uint32Array.of(0, 1, 0, 0), 4);
const geometry = new THREE.BufferGeometry().setAttribute('position', position);
geometry.setIndirect(indirect);
const cloud = new THREE.Points(geometry, new THREE.PointsNodeMaterial({ color: 0x5eead4 }));
// three.js would cull by its own copy of the positions, which stays zero.
cloud.frustumCulled = false;
const scene = new THREE.Scene().add(cloud);
const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1);

// three.js has no public API for an attribute's GPUBuffer, so this uses its back end.
const backend = renderer.backend as unknown as {
  createStorageAttribute(attribute: THREE.BufferAttribute): void;
  createIndirectStorageAttribute(attribute: THREE.BufferAttribute): void;
  get(attribute: THREE.BufferAttribute): { buffer: GPUBuffer };
};
backend.createStorageAttribute(position);
backend.createIndirectStorageAttribute(indirect);
const vertices = cx.wrap(backend.get(position).buffer, [capacity, 4]);
const drawArguments = cx.wrap(backend.get(indirect).buffer, [4], 'uint32');

// A sheet of points with a round hole in it.
const radius = cx.tensor(0);
const x = cx.formula('(2 * arange(side) + 1) / side - 1', { side });
const y = x.slice(':, None');
const keep = cx.formula('x * x + y * y > radius * radius', { x, y, radius });
const kept = cx.stack([x, y, 0, 1], { axis: -1 }).compact(keep, { size: capacity });

const slider = document.querySelector('input')!;

async function draw(): Promise<void> {
  radius.assign(slider.valueAsNumber);
  cx.assign([
    [vertices, kept],
    [drawArguments.slice(0), keep.count()],
  ]);
  // Once this resolves, our work is on the queue, so the renderer's submit comes after it.
  await cx.submit();
  renderer.render(scene, camera);
}

slider.addEventListener('input', draw);
await draw();
