// The inputs of the relax model. B[species, habitat] is a biomass.
export const species = 700;
export const habitats = 30;
export const dt = 0.25;
export const stepFormula = 'maximum(B + dt * (B * (R - I @ B) + B @ D - B * e), least)';

/** The biomass that gets the lightest colour. */
export const fullBiomass = 4;

function matrix(rows: number, columns: number, at: (row: number, column: number) => number) {
  const data = Float32Array.from({ length: rows * columns }, (_, i) =>
    at(Math.floor(i / columns), i % columns),
  );
  return { data, shape: [rows, columns], stride: [columns, 1], offset: 0 };
}

/**
 * Species lie on a ring of traits, and compete with those of a similar trait. Then they form bands.
 */
export const competition = matrix(species, species, (a, b) => {
  const apart = Math.min(Math.abs(a - b), species - Math.abs(a - b));
  return apart < 64 ? Math.exp(-((apart / 36) ** 4)) / 65 : 0;
});

/** Neighbouring habitats exchange biomass, and none is lost at the ends. */
export const dispersal = matrix(habitats, habitats, (a, b) => {
  const neighbours = a === 0 || a === habitats - 1 ? 1 : 2;
  return 0.05 * (a === b ? -neighbours : Number(Math.abs(a - b) === 1));
});

export const initialBiomass = matrix(
  species,
  habitats,
  (s, h) => 1 + 0.9 * Math.cos((24 * Math.PI * s) / species + 2 * Math.sin(h / 4)),
);

/** Growth rates. The best traits differ between habitats, and drift as `t` grows. */
export const growthFormula = `1 + 0.3 * cos(
  pi / 175 * arange(${species})[:, None] + 1.5 * sin(arange(${habitats}) / 6 + t / 90) - t / 40)`;

/** Extinction is permanent in the model, so a floor on biomass stands in for immigration. */
export const leastBiomass = 0.02;
