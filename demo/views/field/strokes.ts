import { pointerIn } from '../../ui/dom.js';

/** `[x0, y0, x1, y1]`, from 0 to 1 across and down. */
export type Stroke = number[];

/** Gives each piece of a drag, by the mouse or by any number of fingers. A tap has no length. */
export function listenForStrokes(element: HTMLElement, add: (stroke: Stroke) => void): void {
  const pressed = new Map<number, number[]>();
  function extend(event: PointerEvent): void {
    const spot = pointerIn(element, event);
    add([...(pressed.get(event.pointerId) ?? spot), ...spot]);
    pressed.set(event.pointerId, spot);
  }
  element.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    extend(event);
  });
  element.addEventListener('pointermove', (event) => pressed.has(event.pointerId) && extend(event));
  for (const type of ['pointerup', 'pointercancel'] as const)
    element.addEventListener(type, ({ pointerId }) => pressed.delete(pointerId));
}
