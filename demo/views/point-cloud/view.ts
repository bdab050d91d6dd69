import { showError } from '../../shell/error.js';
import type { Session } from '../../shell/session.js';
import { button, field, filePicker, row, spanSlider, type Span } from '../../ui/controls.js';
import { h } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';
import { homeOrbit, viewMatrix } from './camera.js';
import { Cloud, type Picked } from './cloud.js';
import { listenForOrbit, type Spot } from './orbit-input.js';
import { animatedSource, imageSource } from './source.js';
import { readDepthImage, type DepthImage } from './upload.js';
import { webglRenderer } from './webgl-renderer.js';
import { webgpuRenderer } from './webgpu-renderer.js';

const [width, height] = [800, 500];
const countEveryMs = 500;
const help =
  'Drag or use the arrow keys to orbit; scroll or + and − to zoom. Hover, or press Enter, to pick a point.';

// Kept across a change of back end.
const orbit = { ...homeOrbit };
const settings: { time: number; image?: DepthImage; range?: Span } = { time: 0 };

export async function start(session: Session): Promise<void> {
  const { cx, panel } = session;
  const canvas = h('canvas', {
    width,
    height,
    tabindex: 0,
    role: 'application',
    'aria-label': `Point cloud. ${help}`,
  });
  const marker = h('div', { class: 'marker', hidden: '' });
  const readout = h('div', { class: 'readout', role: 'status' });
  const route = cx.device
    ? 'WebGPU draws from the tensor’s own buffer, with the count in an indirect draw.'
    : 'WebGL draws from a buffer filled by the CPU path.';
  session.stage.append(
    h('div', { class: 'viewport' }, canvas, marker, readout),
    h('p', { class: 'caption' }, `${help} ${route}`),
  );
  const renderer = cx.device ? await webgpuRenderer(cx, cx.device, canvas) : webglRenderer(canvas);
  session.onClose(renderer.dispose);

  async function load() {
    const source = settings.image ? await imageSource(cx, settings.image) : animatedSource(cx);
    const [min, max] = source.extent;
    const scale = {
      min,
      max,
      step: 10,
      format: (depth: number) => `${(depth / 1000).toFixed(2)} m`,
    };
    const { caption, track } = spanSlider(
      'Depth',
      scale,
      settings.range ?? source.extent,
      (range) => {
        settings.range = range;
        session.redraw();
      },
    );
    rangeField.replaceChildren(field('Depth range', caption, track));
    return { source, cloud: new Cloud(cx, source.depth) };
  }
  async function use(image?: DepthImage): Promise<void> {
    Object.assign(settings, { image, range: undefined });
    showError(null);
    const old = shown;
    shown = await load();
    old.source.dispose();
    old.cloud.dispose();
    panel.resetTimings();
  }
  function showPicked(picked: Picked | null): void {
    marker.hidden = !picked;
    readout.textContent =
      picked?.point.map((metres, i) => `${'xyz'[i]} ${metres.toFixed(3)}`).join(', ') ?? '';
    if (picked)
      [marker.style.left, marker.style.top] = picked.spot.map((share) => `${share * 100}%`);
  }

  const rangeField = h('div');
  let shown = await load();
  let pointer: Spot | null = null;
  let countedMs = -Infinity;
  listenForOrbit(canvas, orbit, (spot) => {
    pointer = spot;
    session.redraw();
  });
  session.controls.append(
    rangeField,
    row(
      session.playButton(),
      filePicker('Open 16-bit PNG', 'image/png', (file) =>
        session.change(async () => use(await readDepthImage(file))),
      ),
      button('Reset', () => {
        Object.assign(orbit, homeOrbit);
        session.change(() => use());
      }),
    ),
  );

  session.onFrame(async (seconds) => {
    const { source, cloud } = shown;
    const shading = source.extent.map((depth) => depth / 1000);
    const view = viewMatrix(orbit, (shading[0] + shading[1]) / 2, width / height);
    await panel.time('Compute', () => {
      source.advanceTo((settings.time += seconds));
      cloud.update(settings.range ?? source.extent);
    });
    // WebGL does not say when it has finished drawing, so its time is the upload's.
    await panel.time(cx.device ? 'Draw' : 'Upload', () => renderer.draw(cloud, view, shading));

    // Only the panel needs the count, so an animation seldom asks for it.
    if (seconds === 0 || performance.now() - countedMs > countEveryMs) {
      countedMs = performance.now();
      panel.figure('Pixels', whole(cloud.capacity));
      panel.figure('Points kept', whole(await cloud.count()));
      panel.explain(cloud.vertices.explain(cloud.compacted));
    }
    showPicked(pointer && (await cloud.pick(view, pointer, width / height)));
  });
}
