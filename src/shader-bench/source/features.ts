// The optional WebGPU features that a shader needs. Its text need not compile.
import { tokenize, type Token } from '../../wgsl/tokens.js';
import { LaneworkError } from '../../errors.js';

interface Need {
  feature: GPUFeatureName;
  /** What in the shader needs it. */
  cause: string;
  line: number;
}

const extensions = new Map<string, GPUFeatureName>([
  ['f16', 'shader-f16'],
  ['subgroups', 'subgroups'],
  ['clip_distances', 'clip-distances'],
  ['dual_source_blending', 'dual-source-blending'],
  ['primitive_index', 'primitive-index'],
]);

/** The formats of a storage texture that need a feature: for any access, or for the one named. */
const storageFormats: [GPUFeatureName, RegExp, access?: string][] = [
  ['bgra8unorm-storage', /^bgra8unorm$/],
  [
    'texture-formats-tier1',
    /^(rg?(8|16)[us](norm|int)|rg?16float|rgba16[us]norm|rgb10a2u(int|norm)|rg11b10ufloat)$/,
  ],
  [
    // It is newer than @webgpu/types.
    'texture-formats-tier2' as GPUFeatureName,
    /^((r|rgba)8(unorm|[us]int)|(r16|rgba16|rgba32)([us]int|float))$/,
    'read_write',
  ],
];

function needsAt(tokens: Token[], at: number): Need[] {
  const { text, line } = tokens[at];
  const needs: Need[] = [];
  if (text === 'enable') {
    do {
      const name = tokens[++at]?.text;
      const feature = extensions.get(name);
      if (feature) needs.push({ feature, cause: `"enable ${name}"`, line });
    } while (tokens[++at]?.text === ',');
  } else if (text.startsWith('texture_storage_')) {
    const [format = '', , access] = tokens.slice(at + 2, at + 5).map((token) => token.text);
    for (const [feature, formats, only] of storageFormats) {
      if (!formats.test(format) || (only && only !== access)) continue;
      needs.push({
        feature,
        cause: `a ${only ? `${only} ` : ''}storage texture of ${format}`,
        line,
      });
    }
  }
  return needs;
}

function needsOf(wgsl: string): Need[] {
  const tokens = tokenize(wgsl);
  return tokens.flatMap((_, at) => needsAt(tokens, at));
}

export const featuresOf = (wgsl: string): GPUFeatureName[] => [
  ...new Set(needsOf(wgsl).map(({ feature }) => feature)),
];

/** Call it before compiling: a compiler's own message does not name the feature. */
export function checkFeatures(
  label: string,
  wgsl: string,
  device: Pick<GPUDevice, 'features'>,
): void {
  const missing = needsOf(wgsl).filter(({ feature }) => !device.features.has(feature));
  if (missing.length === 0) return;
  const [{ line, cause, feature }] = missing;
  const others = [...new Set(missing.map((need) => need.feature))].slice(1);
  const also = others.length > 0 ? ` It also lacks ${others.join(' and ')}.` : '';
  throw new LaneworkError(
    'shader',
    `${label}:${line}: ${cause} needs the feature ${feature}, which this device lacks.${also}`,
  );
}
