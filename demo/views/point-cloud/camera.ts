export interface Orbit {
  yaw: number;
  pitch: number;
  /** Distance from the target, as a multiple of the target's depth. */
  zoom: number;
}

export const homeOrbit: Orbit = { yaw: -0.42, pitch: 0.3, zoom: 1.5 };

const focalLength = 2.2;

/**
 * A row-major 4x4 matrix that takes a row (x, y, z, 1) to clip space, for a camera that circles
 * the point `targetDepth` in front of the sensor. Read by columns, it is what shaders expect.
 */
export function viewMatrix(
  orbit: Orbit,
  targetDepth: number,
  aspect: number,
): Float32Array<ArrayBuffer> {
  const [sinYaw, cosYaw] = [Math.sin(orbit.yaw), Math.cos(orbit.yaw)];
  const [sinPitch, cosPitch] = [Math.sin(orbit.pitch), Math.cos(orbit.pitch)];
  const distance = orbit.zoom * targetDepth;
  const axis = (x: number, y: number, z: number, offset = 0) => [x, y, z, offset - z * targetDepth];
  const right = axis(cosYaw, 0, -sinYaw);
  const up = axis(sinYaw * sinPitch, cosPitch, cosYaw * sinPitch);
  const ahead = axis(sinYaw * cosPitch, -sinPitch, cosYaw * cosPitch, distance);
  const nearPlane = distance / 100;
  return Float32Array.from(
    ahead.flatMap((w, i) => [
      (right[i] * focalLength) / aspect,
      up[i] * focalLength,
      i === 3 ? w - nearPlane : w,
      w,
    ]),
  );
}
