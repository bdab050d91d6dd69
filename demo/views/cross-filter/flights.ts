import { tableFromIPC } from '@uwdata/flechette';
// The package exports no path to its data files.
import url from '../../../node_modules/vega-datasets/data/flights-200k.arrow?url';
import type { Scale } from '../../ui/controls.js';
import { whole } from '../../ui/format.js';

/** A column and its bins. The first and last bin also hold whatever lies beyond them. */
export interface Dimension extends Scale {
  column: string;
  title: string;
  tickEvery: number;
}

export const dimensions: Dimension[] = [
  {
    column: 'delay',
    title: 'Arrival delay',
    min: -60,
    max: 180,
    step: 5,
    tickEvery: 60,
    format: (minutes) => `${minutes} min`,
  },
  {
    column: 'time',
    title: 'Departure time',
    min: 0,
    max: 24,
    step: 0.5,
    tickEvery: 6,
    format: (hours) => `${Math.floor(hours)}:${hours % 1 ? '30' : '00'}`,
  },
  {
    column: 'distance',
    title: 'Distance',
    min: 0,
    max: 3000,
    step: 50,
    tickEvery: 750,
    format: (miles) => `${whole(miles)} mi`,
  },
];

export const binCount = ({ min, max, step }: Dimension): number => (max - min) / step;

/** One array for each of `dimensions`. */
export async function loadFlights(): Promise<Float32Array[]> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Could not load the flights: ${url} gave ${response.status}.`);
  const flights = tableFromIPC(await response.arrayBuffer());
  return dimensions.map(({ column }) => Float32Array.from(flights.getChild(column).toArray()));
}
