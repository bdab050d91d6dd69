import type { Explanation } from 'lanework';
import { card, code, h } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';

const maxCells = 600;
const product = (sizes: readonly number[]) => sizes.reduce((a, b) => a * b, 1);

/** A card for each kernel of a plan: its grid, drawn as a cell for each block, and its code. */
export function kernelCards({ backend, kernels }: Explanation): HTMLElement[] {
  const [group, member] = backend === 'gpu' ? ['workgroup', 'invocation'] : ['task', 'element'];
  const counted = (count: number, noun: string) =>
    `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

  return kernels.map(({ name, grid, block, source }, i) => {
    const groups = product(grid);
    const cells = Array.from({ length: Math.min(groups, maxCells) }, () => h('i'));
    const geometry = `${counted(groups, group)} of ${counted(product(block), member)}`;
    const cut = groups > maxCells ? `; the first ${maxCells} are drawn` : '';
    const language =
      backend === 'gpu' ? 'Generated WGSL' : 'Generated for the CPU. Switch to GPU for the WGSL';
    return card(
      `Kernel ${i + 1} of ${kernels.length}: ${name}`,
      h('div', { class: `launch-grid ${backend}`, 'aria-hidden': 'true' }, ...cells),
      h('p', { class: 'caption' }, `${geometry}${cut}. ${language}:`),
      code(source),
    );
  });
}
