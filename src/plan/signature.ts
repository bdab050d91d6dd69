/** A list of words that is compared by value. It is several times quicker to build than a string. */
export class Signature {
  readonly words: (string | number)[] = [];
  /** A small integer, so that it makes a cheap key. */
  hash = 0;

  add(word: number): void {
    this.words.push(word);
    this.mix(word);
  }

  addList(words: readonly number[]): void {
    this.add(words.length);
    for (let i = 0; i < words.length; i++) this.add(words[i]);
  }

  addText(text: string): void {
    this.words.push(text);
    for (let i = 0; i < text.length; i++) this.mix(text.charCodeAt(i));
  }

  /** For one of a few names, such as a dtype, which its length and its ends tell apart. */
  addTag(tag: string): void {
    this.words.push(tag);
    this.mix((tag.length << 16) | (tag.charCodeAt(0) << 8) | tag.charCodeAt(tag.length - 1));
  }

  equals({ words, hash }: Signature): boolean {
    if (hash !== this.hash || words.length !== this.words.length) return false;
    for (let i = 0; i < words.length; i++) if (words[i] !== this.words[i]) return false;
    return true;
  }

  private mix(word: number): void {
    const mixed = Math.imul(this.hash + word + 1, 0x9e3779b1);
    this.hash = (mixed ^ (mixed >>> 15)) & 0x3fffffff;
  }
}
