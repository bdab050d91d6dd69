import type { Session } from '../shell/session.js';

interface View {
  id: string;
  title: string;
  summary: string;
  load(): Promise<{ start(session: Session): void | Promise<void> }>;
}

export const views: View[] = [
  {
    id: 'point-cloud',
    title: 'Point cloud',
    summary: 'A depth image is masked, compacted and drawn from the same buffer.',
    load: () => import('./point-cloud/view.js'),
  },
  {
    id: 'cross-filter',
    title: 'Cross-filter',
    summary: 'Brush one histogram, and the others are recounted over 200,000 real flights.',
    load: () => import('./cross-filter/view.js'),
  },
  {
    id: 'simulation',
    title: 'Simulation',
    summary: '700 species compete across 30 habitats. One formula is planned once and replayed.',
    load: () => import('./simulation/view.js'),
  },
  {
    id: 'field',
    title: 'Live field',
    summary: 'Two chemicals spread and react. Draw in them, and patterns grow from the stroke.',
    load: () => import('./field/view.js'),
  },
  {
    id: 'image',
    title: 'Image',
    summary: 'A picture, blurred, outlined and taken apart into frequencies. Try one of your own.',
    load: () => import('./image/view.js'),
  },
  {
    id: 'playground',
    title: 'Playground',
    summary: 'Type a formula. See its picture, its plan and the code that it becomes.',
    load: () => import('./playground/view.js'),
  },
  {
    id: 'benchmark',
    title: 'Benchmark',
    summary: 'Time the built-in kernels, or your own shader, on this machine.',
    load: () => import('./benchmark/view.js'),
  },
];
