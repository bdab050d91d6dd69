// The marks that a surveyed shader leaves: their layout, and the WGSL that sets them. Unlike a log,
// they take the same room however many accesses there are.
import { STRAY_VARIABLE_BIT, type Recorder, type Site, type Variable } from '../recorder.js';

/** A storage buffer or a texture. */
export interface Area {
  readonly name: string;
  /** In words of 4 bytes, or in texels. */
  readonly length: number;
}

/** Where each part of an area's marks starts, in words. */
export interface AreaMarks extends Area {
  /** How many invocations strayed out of range, and the furthest word that one named. */
  readonly strays: number;
  readonly furthest: number;
  /** How many invocations began by writing a word that was already written. */
  readonly overwrites: number;
  /** Bitmaps, with a bit for each word. */
  readonly read: number;
  readonly written: number;
}

/** The busy invocations are counted in this many words, so that they seldom contend. */
export const BUSY_WORDS = 64;
/** The workgroups that write have a bit each, and past this many they share. */
export const MAX_WORKGROUP_BITS = 2 ** 20;
/** A loop's word has this bit if it was reached. The rest is the OR of the numbers of its rounds. */
export const LOOP_REACHED = 2 ** 31;

export const bitmapWords = (bits: number): number => Math.ceil(bits / 32);

export class MarkLayout {
  /** The size of the whole. The busy invocations come first. */
  words = BUSY_WORDS;
  readonly loops: number;
  readonly writers: number;
  readonly areas: readonly AreaMarks[];

  constructor(
    areas: readonly Area[],
    readonly loopCount: number,
    readonly workgroupBits: number,
  ) {
    const take = (words: number): number => (this.words += words) - words;
    this.loops = take(loopCount);
    this.writers = take(bitmapWords(workgroupBits));
    this.areas = areas.map((area) => ({
      ...area,
      ...{ strays: take(1), furthest: take(1), overwrites: take(1) },
      ...{ read: take(bitmapWords(area.length)), written: take(bitmapWords(area.length)) },
    }));
  }
}

/** The low bits of a site's tag. Above them is its size in bytes. */
const [WRITES, READS_DATA, STAGES, ATOMIC] = [1, 2, 4, 8];
const FLAG_BITS = 4;

function callFor(site: Site): ReturnType<Recorder['callFor']> {
  if (site.space === 'barrier') return { name: 'setFlags', tag: 0 };
  if (site.space === 'workgroup') return { name: 'setFlags', tag: site.writes ? STAGES : 0 };
  const use = site.writes ? WRITES : site.isIndexed ? READS_DATA : 0;
  return { name: 'mark', tag: (site.bytes << FLAG_BITS) | use | (site.order ? ATOMIC : 0) };
}

/** An invocation is busy if it writes or reads data. Where none does, workgroup memory counts. */
const busyFlags = (sites: readonly Site[]): number =>
  WRITES | (sites.some((site) => callFor(site).tag & READS_DATA) ? READS_DATA : STAGES);

function areaCases(layout: MarkLayout, variables: readonly Variable[], type: string): string[] {
  return layout.areas.flatMap(({ name, strays, read, written, length }, index) => {
    const number = variables.findIndex((variable) => variable.name === name);
    const fields = [strays, read, written, length, 2 ** (index % 32)].map((field) => `${field}u`);
    return number < 0 ? [] : `case ${number}u: { return ${type}(${fields.join(', ')}); }`;
  });
}

/** `outer` is the prefix of what the shader already uses: `end(workgroup)` and each `loop${n}`. */
export const markRecorder = (layout: MarkLayout, outer: string): Recorder => ({
  callFor,
  source({ prefix: p, log, sites, variables }) {
    const loops = Array.from({ length: layout.loopCount }, (_, index) => `${outer}loop${index}`);
    return `
alias ${p}Log = array<atomic<u32>>;
struct ${p}Area { counts: u32, read: u32, written: u32, length: u32, bit: u32 }
var<private> ${p}flags: u32;
var<private> ${p}strayedIn: u32;
var<private> ${p}wroteTo: u32;
${loops.map((name) => `var<private> ${name}: u32;`).join('\n')}

fn ${p}begin(id: vec3<u32>, grid: vec3<u32>, invocation: u32) {}
fn ${p}setFlags(tag: u32, variable: u32, offset: u32) { ${p}flags |= tag; }

fn ${p}areaOf(variable: u32) -> ${p}Area {
  switch (variable) {
    ${areaCases(layout, variables, `${p}Area`).join('\n    ')}
    default: { return ${p}Area(); }
  }
}

// Most bits are already set, and a load costs less than an update. Gives whether these were.
fn ${p}set(at: u32, bits: u32) -> bool {
  let wasSet = (atomicLoad(&${log}[at]) & bits) == bits;
  if (!wasSet) { atomicOr(&${log}[at], bits); }
  return wasSet;
}

fn ${p}mark(tag: u32, variable: u32, offset: u32) {
  ${p}flags |= tag;
  let area = ${p}areaOf(variable & ~(1u << ${STRAY_VARIABLE_BIT}u));
  let end = (offset + (tag >> ${FLAG_BITS}u) + 3u) / 4u;
  if ((variable >> ${STRAY_VARIABLE_BIT}u) != 0u || end > area.length) {
    if ((~${p}strayedIn & area.bit) != 0u) { atomicAdd(&${log}[area.counts], 1u); }
    ${p}strayedIn |= area.bit;
    if (area.bit != 0u) { atomicMax(&${log}[area.counts + 1u], end); }
    return;
  }
  let writes = tag & ${WRITES}u;
  let bitmap = area.read + writes * (area.written - area.read);
  var wasSet = true;
  for (var word = offset / 4u; word < end; word = (word | 31u) + 1u) {
    let spare = u32(end - 1u < (word | 31u)) * (32u - end % 32u);
    let bits = (~0u << (word % 32u)) & (~0u >> spare);
    wasSet = ${p}set(bitmap + word / 32u, bits) && wasSet;
  }
  if ((tag & ${WRITES | ATOMIC}u) == ${WRITES}u) {
    if (wasSet && (~${p}wroteTo & area.bit) != 0u) { atomicAdd(&${log}[area.counts + 2u], 1u); }
    ${p}wroteTo |= area.bit;
  }
}

fn ${outer}end(workgroup: u32) {
  if ((${p}flags & ${busyFlags(sites)}u) != 0u) { atomicAdd(&${log}[workgroup % ${BUSY_WORDS}u], 1u); }
  let bit = workgroup % ${layout.workgroupBits}u;
  ${p}set(${layout.writers}u + bit / 32u, (${p}flags & ${WRITES}u) << (bit % 32u));
  ${loops.map((name, index) => `${p}set(${layout.loops + index}u, ${name});`).join('\n  ')}
}`;
  },
});
