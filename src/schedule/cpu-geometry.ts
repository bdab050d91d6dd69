// How a step is cut into tasks for the CPU's threads.
import { COMPACTION_TILE } from '../expr/ops/compaction.js';
import type { Step, StepOf } from '../plan/plan.js';
import type { Target } from '../plan/target.js';
import { findTransposed } from '../plan/transposed.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { ceilDiv, roundUp } from '../tensor/shape.js';

export const cpuTarget: Target = {
  side: 'cpu',
  coalesces: false,
  // More streams than this outrun the prefetcher.
  maxBuffers: 32,
  maxBindingBytes: Infinity,
  unroll: 16,
  // Chunks fix the order of additions, so they never depend on the number of threads.
  chunk: ({ sweep }) => (sweep.layout === 'rows' ? 16384 : 256),
  // The widest rows of a chunk fill half of the scratch.
  packChunk: 4 * COMPACTION_TILE,
  sortChunk: 32768,
  privateWords: 2 ** 22,
  sharedWords: 0,
  stageReads: findTransposed,
};

/** Each thread's private memory. */
export const SCRATCH_BYTES = 2 ** 20;
/** The columns whose running state one task keeps in its scratch. */
export const STRIP = 4096;
/** For a far-strided access: few enough streams for the cache, each followed for several lines. */
const STRIDED_TILE = { rows: 256, cols: 32 };
/** The side of a tile that is transposed in scratch. Longer runs gain nothing, and leave the cache. */
export const TURNED_TILE = 128;
/** The rows of a product's microkernel. */
export const MICRO_ROWS = 4;
export const CACHE_LINE = 64;

/** The elements of a recurrence that run together, and for `rows`, the rounds fetched at a time. */
export const RECURRENCE_TILE = { columns: 256, rows: 16, rounds: 64 };

/** What a task can read and still find in the second-level cache, with its next input and its output. */
const CACHED_BYTES = 2 ** 18;

/** Below this much work, waking a thread costs more than it saves. */
const SMALLEST_SHARED_WORK = 200_000;
const LONG_WORK = 50_000_000;
/** The work in one task: long enough to hide its claim, short enough to balance and to yield. */
const TASK_WORK = { least: 40_000, most: 2_000_000 };

/** For loops, whose elements may differ widely: the tasks for each thread, and the most work in one. */
const LOOP_TASKS = { each: 32, mostWork: 2 ** 26 };

/** Multiply-adds in a product's tile. Unoptimised wasm is ten times slower, and a task cannot yield. */
const TILE_WORK = { warm: 2 ** 26, cold: 2 ** 24 };

/** A step is `units` independent pieces, and a task is `batch` consecutive ones. */
export interface CpuGeometry {
  readonly units: number;
  readonly batch: number;
  readonly tasks: number;
  /** Elements in a task. */
  readonly block: number;
  /** An estimate, in additions, with the bytes moved. */
  readonly work: number;
  /** Worth waking threads that must share a core. */
  readonly long: boolean;
  /** What the kernel reads from its header, by name. */
  readonly sizes: Readonly<Record<string, number>>;
}

type Cut = [units: number, elements: number, sizes: Record<string, number>];

/** Cuts `length` into equal parts of at most about `most`, each a multiple of `multiple`. */
const evenPart = (length: number, most: number, multiple: number): number =>
  roundUp(ceilDiv(length, ceilDiv(length, most)), multiple);

/** No result depends on it, so it is a task, as far as its rows stay in the cache until they are placed. */
function selectChunk(
  { chunk, length, work, row, bindings, output }: StepOf<'select'>,
  taskWork: number,
): number {
  const rowBytes = row * bytesPerElement(bindings[output].slot.dtype);
  const wanted = Math.min((taskWork * length) / work, CACHED_BYTES / rowBytes);
  return chunk * Math.max(1, Math.floor(wanted / chunk));
}

function cut(step: Step, taskWork: number, threads: number, warm: boolean): Cut {
  switch (step.kind) {
    case 'map': {
      const { rows, cols } = step;
      const elements = Math.max(16, (taskWork * rows * cols) / step.work);
      const plain = { rows: Math.max(1, Math.floor(elements / cols)), cols: elements };
      const turned = { rows: TURNED_TILE, cols: TURNED_TILE };
      const tile = step.transposed ? turned : step.tiled ? STRIDED_TILE : plain;
      const [width, height] = [evenPart(cols, tile.cols, 16), Math.min(rows, tile.rows)];
      const across = ceilDiv(cols, width);
      return [
        across * ceilDiv(rows, height),
        height * Math.min(width, cols),
        { rows, cols, width, height, across },
      ];
    }
    case 'matmul': {
      const { batch, m, k, n } = step;
      const size = bytesPerElement(step.left.results[0].type === 'f64' ? 'float64' : 'float32');
      // A block of packed panels and a tile of sums stay in the second-level cache together.
      // `depth` fixes the order of additions, so it follows neither the threads nor the vectors' width.
      const width = evenPart(n, 1024 / size, CACHE_LINE / size);
      const depth = evenPart(k, Math.min(1024, 2 ** 18 / (width * size)), 4);
      const across = ceilDiv(n, width);
      const shares = step.work < SMALLEST_SHARED_WORK ? 1 : ceilDiv(2 * threads, batch * across);
      const tileWork = warm ? TILE_WORK.warm : TILE_WORK.cold;
      const tallest = Math.min(2 ** 18 / (width * size), tileWork / (width * k), m / shares);
      const height = evenPart(m, Math.max(16, tallest), MICRO_ROWS);
      const down = ceilDiv(m, height);
      return [
        batch * down * across,
        height * width,
        { m, k, n, width, height, depth, across, down },
      ];
    }
    case 'accumulate': {
      const { layout, outer, length, inner, first, end } = step;
      const [lines, elements] = layout === 'rows' ? [1, outer] : [outer, inner];
      const fitting = (taskWork * outer * inner) / step.work;
      const widest = layout === 'rows' ? RECURRENCE_TILE.rows : RECURRENCE_TILE.columns;
      const width = evenPart(elements, Math.min(Math.max(fitting, 16), widest), 16);
      const across = ceilDiv(elements, width);
      const sizes = { length, first, end, elements, width, across };
      return [lines * across, Math.min(width, elements), sizes];
    }
    case 'extension':
      return [step.units, ceilDiv(step.elements, step.units), {}];
    default: {
      const { outer, length, inner } = step;
      const chunk = step.kind === 'select' ? selectChunk(step, taskWork) : step.chunk;
      const chunks = ceilDiv(length, chunk);
      const width = evenPart(inner, STRIP, 16);
      const across = ceilDiv(inner, width);
      const bins = 'bins' in step ? step.bins : 0;
      const capacity = 'capacity' in step ? step.capacity : 0;
      return [
        outer * chunks * across,
        Math.min(chunk, length) * Math.min(width, inner),
        { outer, length, inner, chunk, chunks, width, across, bins, capacity },
      ];
    }
  }
}

/** `warm`: the step's kernel has run long enough for the engine to optimise it. */
export function cpuGeometry(step: Step, threads: number, warm = true): CpuGeometry {
  // Moving a byte takes about as long as an addition.
  const load = Math.max(step.work, step.bytes);
  const { mostWork = 0 } = step;
  const large = load >= SMALLEST_SHARED_WORK;
  const wanted = (mostWork > step.work ? LOOP_TASKS.each : 8) * threads;
  const share = Math.min(Math.max(load / wanted, TASK_WORK.least), TASK_WORK.most);
  const taskWork = Math.min(
    large ? (share * step.work) / load : Infinity,
    (LOOP_TASKS.mostWork * step.work) / mostWork,
  );
  const [pieces, elements, sizes] = cut(step, Math.min(taskWork, step.work), threads, warm);
  let batch = Math.min(pieces, Math.max(1, Math.floor((taskWork * pieces) / step.work)));
  let units = pieces;
  // The next task would wait for the last of a batch of counts.
  if (step.kind === 'select' && batch < pieces) batch = 1;
  if (step.kind === 'chained-scan') {
    const isShared = batch < pieces;
    if (isShared) batch = Math.min(batch, CACHED_BYTES / (4 * step.chunk));
    units += sizes.lag = isShared ? Math.min(batch * threads, pieces) : 1;
    if (!isShared) batch = units;
  }
  const tasks = ceilDiv(units, batch);
  return {
    units,
    batch,
    tasks,
    block: Math.min(batch, pieces) * elements,
    work: load,
    long: load >= LONG_WORK,
    sizes,
  };
}
