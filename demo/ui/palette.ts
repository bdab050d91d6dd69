const stops = [
  [11, 15, 30],
  [52, 44, 128],
  [45, 118, 204],
  [52, 205, 190],
  [190, 238, 120],
  [255, 244, 200],
];

export const paletteLevels = 256;

/** RGBA bytes for each level, growing steadily lighter. */
export const paletteBytes = Uint8Array.from({ length: paletteLevels * 4 }, (_, i) => {
  const channel = i % 4;
  if (channel === 3) return 255;
  const position = ((i >> 2) / paletteLevels) * (stops.length - 1);
  const [from, to] = stops.slice(Math.floor(position));
  return Math.round(from[channel] + (to[channel] - from[channel]) * (position % 1));
});

export const paletteGradient = `linear-gradient(90deg, ${stops.map((rgb) => `rgb(${rgb})`)})`;
