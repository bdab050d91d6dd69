export const elementCount = (shape: readonly number[]): number => shape.reduce((a, b) => a * b, 1);
