// The names in common use for uniforms, in lower case and without underscores.

/** The last part of a path, as the patterns take it. A leading `u_` is a habit from GLSL. */
export const plainName = (path: string): string =>
  path
    .split('.')
    .at(-1)!
    .replace(/^u(_|(?=[A-Z]))/, '')
    .replaceAll('_', '')
    .toLowerCase();

const side = (words: string, axis: string): RegExp =>
  new RegExp(
    `^((n|num)${axis}|\\w*(${words})|\\w*(size|dim|res|grid)${axis}|${axis}(size|dim|res))$`,
  );

export const names = {
  length: /^(n|ne|nelem|numel|total|\w*(count|size|len|length)|(n|num|total)\w{2,})$/,
  /** Those that mean the length of the data, even where nothing compares them with a position. */
  wholeLength:
    /^(n|numel|(array|data|input|total|element|item|particle|point|body)?(count|size|len|length)|total|(n|num|total)(el|elems|elements|items|values|particles|points|bodies))$/,
  width: side('width|cols|columns|colcount|^w', 'x'),
  height: side('height|rows|rowcount|^h|^m', 'y'),
  depth: side('depth', 'z'),
  /** A vector with a side in each component. */
  extent: /(size|dims?|dimensions|resolution|res|extent|shape|grid)$/,
  inner: /^(k|\w*inner\w*|dimk|kdim|sizek)$/,
  rowStride: /^ld[a-z]$|stride|pitch/,
  elementStride: /^inc[a-z]$|(col|column|inner|elem|element|^x)stride|stride(x|col)/,
  planeStride: /(batch|slice|plane|layer|^z)stride|stride(z|batch)/,
  /** A short run for each invocation. */
  run: /per(thread|invocation|lane)|channels|components|^c$|^items$/,
  /** The part of the work that a workgroup takes. */
  block: /^(block|tile|workgroup|wg|group)(dim|size|width)x?$/,
  /** How many times the whole job is repeated. */
  batch: /batch|heads|channels/,
  radius: /radius|halfwidth|^r$/,
  window: /^(kernel|filter|window|mask)|taps/,
  bins: /bins|buckets|bincount|bucketcount/,
  offset: /offset|^(base|start|begin|first)|^off/,
  /** One of several parts of the data, such as a layer. */
  index: /(idx|index)$/,
  lowerBound: /^(min|lo|low|lower)(val|value|bound)?$|^(range|val|value)min$/,
  tolerance: /^(eps|epsilon|tol|tolerance)$/,
  threshold: /thresh|cutoff/,
};
