/** Numbers in [0, 1) with 24 bits, so exact as float32, that depend only on `seed` and `name`. */
export function seededRandom(seed: number, name: string): () => number {
  const mix = (word: number): number => {
    word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return word ^ (word >>> 16);
  };
  let state = mix(seed);
  for (const letter of name) state = mix(state + letter.codePointAt(0)!);
  return () => (mix((state = (state + 0x9e3779b9) | 0)) >>> 8) / 2 ** 24;
}

export function shuffled<T>(items: readonly T[], random: () => number): T[] {
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}
