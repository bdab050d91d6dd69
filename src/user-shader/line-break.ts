/** What WGSL counts as the end of a line. */
export const lineBreak = /\r\n|[\n\v\f\r\u0085\u2028\u2029]/g;
