// What a shader's text tells about one number among its uniforms.
import type { Facts, LoopFacts, UniformUses } from '../flow/facts.js';
import { named, positionsIn, type Origins } from '../flow/origins.js';
import type { Field } from '../parameters.js';
import { names, plainName } from './names.js';

/** The axis of the grid that a value follows, if it is made of that and of nothing else. */
function axisOf(origins: Origins): number | undefined {
  const isPlain = [...origins].every((each) =>
    /^(id|group|grid|local|counter|stretched)/.test(each),
  );
  const axes = new Set(positionsIn(origins).flatMap((origin) => origin.split('.').slice(1)));
  return isPlain && axes.size === 1 ? 'xyz'.indexOf([...axes][0]) : undefined;
}

export class Clues {
  readonly given?: number;
  /** The axes along which it is the end of the range. */
  readonly bounds: number[];
  /** It is compared with something that is made from an invocation's place in the grid. */
  readonly limitsPosition: boolean;
  /** What it multiplies within the index of each array: a position, a `counter`, or `split`. */
  readonly scales: { array: string; origin: string }[];
  /** The loops that it helps to end. */
  readonly loops: LoopFacts[];
  /** It counts numbers, where the invocations count vectors. */
  readonly countsScalars: boolean;
  readonly isSubtracted: boolean;
  readonly isDivisor: boolean;
  private readonly names: string[];

  constructor(
    facts: Facts,
    readonly field: Field,
    readonly component: number,
  ) {
    const { path, count } = field;
    const parts = [`.${'xyzw'[component]}`, `.${'rgba'[component]}`, `[${component}]`];
    const paths = count === 1 ? [path] : parts.map((part) => path + part);
    const uses = paths.flatMap((each): UniformUses | [] => facts.uniforms.get(each) ?? []);
    const limits = uses.flatMap((use) => use.limits);
    this.given = field.numbers?.[component];
    this.names = [...(count === 1 ? [path] : []), ...uses.flatMap((use) => [...use.names])].map(
      plainName,
    );
    // In `if (i >= step) { x[i - step] }`, step is no length.
    this.bounds = uses.some(({ shifts }) => shifts)
      ? []
      : limits.flatMap((each) => axisOf(each) ?? []);
    this.limitsPosition = limits.some((each) =>
      positionsIn(each).some((origin) => origin !== 'local'),
    );
    this.countsScalars =
      uses.some((use) => use.isDivided) || limits.some((each) => each.has('stretched'));
    this.isSubtracted = uses.some((use) => use.isSubtracted);
    this.isDivisor = uses.some((use) => use.isDivisor);
    this.loops = [...facts.loops.values()].filter(({ exit }) =>
      paths.some((each) => exit.has(`uniform:${each}`)),
    );
    this.scales = [...facts.indices].flatMap(([array, origins]) =>
      named(origins, 'scaled').flatMap((scaled) => {
        const [origin, uniform] = scaled.split(':');
        return paths.includes(uniform) ? { array, origin } : [];
      }),
    );
  }

  /** By its own name, or that of a local which stands for it. */
  isNamed(kind: keyof typeof names): boolean {
    return this.names.some((name) => names[kind].test(name));
  }

  /** The lanes of a workgroup share out a loop that it ends. */
  get isSharedOut(): boolean {
    return this.loops.some(({ exit }) => exit.has('local'));
  }

  multiplies(origin: RegExp): boolean {
    return this.scales.some((scale) => origin.test(scale.origin));
  }
}
