import type { Context } from 'lanework';
import code from './points.wgsl?raw';
import { background, type Renderer } from './renderer.js';

/** Draws straight from the tensors' buffers. Not even the count comes back to the host. */
export async function webgpuRenderer(
  cx: Context,
  device: GPUDevice,
  canvas: HTMLCanvasElement,
): Promise<Renderer> {
  const format = navigator.gpu.getPreferredCanvasFormat();
  const surface = canvas.getContext('webgpu')!;
  surface.configure({ device, format });

  const module = device.createShaderModule({ code });
  const attributes: GPUVertexAttribute[] = [{ shaderLocation: 0, offset: 0, format: 'float32x4' }];
  const pipeline = await device.createRenderPipelineAsync({
    layout: 'auto',
    vertex: { module, buffers: [{ arrayStride: 16, attributes }] },
    fragment: { module, targets: [{ format }] },
    primitive: { topology: 'point-list' },
    depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'less' },
  });
  const camera = device.createBuffer({
    size: 80,
    usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
  });
  const bindings = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [{ binding: 0, resource: { buffer: camera } }],
  });
  const depth = device.createTexture({
    size: [canvas.width, canvas.height],
    format: 'depth32float',
    usage: GPUTextureUsage.RENDER_ATTACHMENT,
  });

  return {
    async draw(cloud, view, shading) {
      const vertices = await cloud.vertices.gpuBuffer();
      const drawArguments = await cloud.drawArguments.gpuBuffer();
      await cx.submit();

      device.queue.writeBuffer(camera, 0, Float32Array.of(...view, ...shading));
      const encoder = device.createCommandEncoder();
      const clear = { loadOp: 'clear', storeOp: 'store' } as const;
      const target = surface.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: target, clearValue: [...background], ...clear }],
        depthStencilAttachment: {
          view: depth.createView(),
          depthClearValue: 1,
          depthLoadOp: 'clear',
          depthStoreOp: 'discard',
        },
      });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindings);
      pass.setVertexBuffer(0, vertices);
      pass.drawIndirect(drawArguments, 0);
      pass.end();
      device.queue.submit([encoder.finish()]);
      await device.queue.onSubmittedWorkDone();
    },
    dispose() {
      surface.unconfigure();
      camera.destroy();
      depth.destroy();
    },
  };
}
