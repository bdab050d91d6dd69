// A sunset with something for each filter: smooth ramps, hard outlines, and regular stripes that
// make rays and dots in the spectrum.
import type { Source } from './source.js';

type Pen = OffscreenCanvasRenderingContext2D;

const [width, height] = [512, 384];
const horizon = 250;

function ramp(pen: Pen, top: number, bottom: number, colours: string[]): CanvasGradient {
  const gradient = pen.createLinearGradient(0, top, 0, bottom);
  colours.forEach((colour, i) => gradient.addColorStop(i / (colours.length - 1), colour));
  return gradient;
}

function drawSky(pen: Pen): void {
  const sky = ramp(pen, 0, horizon, ['#0d1040', '#4a2280', '#d8507a']);
  pen.fillStyle = sky;
  pen.fillRect(0, 0, width, horizon);
  pen.fillStyle = '#fff';
  for (let i = 1; i < 50; i++) pen.fillRect((i * i * 37) % width, (i * i * i * 11) % 149, 2, 2);

  pen.fillStyle = ramp(pen, 50, horizon, ['#fff6b0', '#ffc247', '#ff7a59']);
  pen.arc(width / 2, 150, 96, 0, 2 * Math.PI);
  pen.fill();
  pen.fillStyle = sky;
  for (let y = 150; y < horizon; y += 12) pen.fillRect(150, y, 212, (y - 126) / 16);
}

function drawLand(pen: Pen): void {
  pen.fillStyle = '#2a1b5e';
  pen.fill(new Path2D('M0 250V190l50-50 45 45 30-25 90 90zM300 250l85-80 30 28 52-68 45 60v60z'));
  pen.fillStyle = '#0b0d2a';
  pen.fillRect(0, horizon, width, height - horizon);

  pen.beginPath();
  for (let i = -9; i <= 9; i++) {
    pen.moveTo(width / 2 + 28 * i, horizon);
    pen.lineTo(width / 2 + 96 * i, height);
  }
  for (let i = 0; i < 6; i++) {
    const y = horizon + 8 * i + 3 * i * i;
    pen.moveTo(0, y);
    pen.lineTo(width, y);
  }
  pen.strokeStyle = '#45e0d0';
  pen.lineWidth = 2;
  pen.stroke();
}

export function drawSample(): Source {
  const canvas = new OffscreenCanvas(width, height);
  const pen = canvas.getContext('2d')!;
  drawSky(pen);
  drawLand(pen);
  return {
    bitmap: canvas.transferToImageBitmap(),
    description: `A sample of ${width} × ${height}, drawn in code.`,
  };
}
