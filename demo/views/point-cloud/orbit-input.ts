import { pointerIn } from '../../ui/dom.js';
import type { Orbit } from './camera.js';

/** A place on the canvas, from 0 to 1 across and down. */
export type Spot = [number, number];

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);

/** Turns `orbit` by drag, wheel and keys. `change` gets the spot to pick at, if there is one. */
export function listenForOrbit(
  canvas: HTMLCanvasElement,
  orbit: Orbit,
  change: (spot: Spot | null) => void,
): void {
  function move(yaw: number, pitch: number, zoom = 1): void {
    orbit.yaw += yaw;
    orbit.pitch = clamp(orbit.pitch + pitch, -1.5, 1.5);
    orbit.zoom = clamp(orbit.zoom * zoom, 0.3, 5);
    change(null);
  }
  const keys: Record<string, () => void> = {
    ArrowLeft: () => move(-0.1, 0),
    ArrowRight: () => move(0.1, 0),
    ArrowUp: () => move(0, -0.1),
    ArrowDown: () => move(0, 0.1),
    '+': () => move(0, 0, 0.9),
    '=': () => move(0, 0, 0.9),
    '-': () => move(0, 0, 1 / 0.9),
    Enter: () => change([0.5, 0.5]),
    Escape: () => change(null),
  };

  let last: Spot = [0, 0];
  canvas.addEventListener('pointerdown', (event) => {
    canvas.setPointerCapture(event.pointerId);
    change((last = pointerIn(canvas, event)));
  });
  canvas.addEventListener('pointermove', (event) => {
    const spot = pointerIn(canvas, event);
    if (!canvas.hasPointerCapture(event.pointerId)) return change(spot);
    move((spot[0] - last[0]) * 4, (spot[1] - last[1]) * 3);
    last = spot;
  });
  // Lifting a finger fires pointerleave, and the picked point should stay.
  canvas.addEventListener('pointerleave', (event) => event.pointerType === 'touch' || change(null));
  canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    move(0, 0, Math.exp(event.deltaY / 1000));
  });
  canvas.addEventListener('keydown', (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}
