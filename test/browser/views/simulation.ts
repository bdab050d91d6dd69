import { expect, test } from 'vitest';
import { paletteBytes } from '../../../demo/ui/palette.js';
import * as model from '../../../demo/views/simulation/model.js';
import { numberIn, type OpenView } from '../support/demo.js';
import { colourGap, pixelsOf } from '../support/pixels.js';

const { species, habitats } = model;

function relax(B: Float64Array, e: number): Float64Array {
  return B.map((b, i) => {
    const [s, h] = [Math.floor(i / habitats), i % habitats];
    let [crowding, inflow] = [0, 0];
    for (let k = 0; k < species; k++)
      crowding += model.competition.data[s * species + k] * B[k * habitats + h];
    for (let k = 0; k < habitats; k++)
      inflow += B[s * habitats + k] * model.dispersal.data[k * habitats + h];
    const growth = 1 + 0.3 * Math.cos((Math.PI / 175) * s + 1.5 * Math.sin(h / 6));
    return Math.max(b + model.dt * (b * (growth - crowding) + inflow - b * e), model.leastBiomass);
  });
}

export function simulationTests(open: OpenView) {
  test('four steps give the biomass and the colours of a plain loop', async () => {
    const page = await open('simulation');
    await page.getByLabel('Mortality e').fill('0.3');
    await page.getByRole('button', { name: 'Step' }).click();
    let B: Float64Array = Float64Array.from(model.initialBiomass.data);
    for (let i = 0; i < 4; i++) B = relax(B, 0.3);
    expect(await numberIn(page, 'Steps')).toBe(4);
    expect(await numberIn(page, 'Biomass')).toBeCloseTo(
      B.reduce((a, b) => a + b),
      0,
    );

    const { width, height, at } = await pixelsOf(page.locator('canvas'));
    for (let h = 1; h < habitats - 1; h += 3) {
      for (let s = 20; s < species - 20; s += 13) {
        const level = Math.floor(256 * Math.sqrt(B[s * habitats + h] / model.fullBiomass));
        const drawn = at(
          1 + ((s + 0.5) / species) * (width - 2),
          1 + ((h + 0.5) / habitats) * (height - 2),
        );
        // The canvas is stretched inside its border, which blends neighbours a little.
        expect(colourGap(drawn, paletteBytes.subarray(4 * level))).toBeLessThan(10);
      }
    }
  });
}
