/** A list of words that is compared by value. It is several times quicker to build than a string. */
export class Signature {
  readonly words: (string | number)[];
  /** The words in use. */
  length = 0;
  /** A small integer, so that it makes a cheap key. */
  hash = 0;

  /** `room`: about how many words it will hold, since an array is slow to grow. */
  constructor(room: number) {
    this.words = new Array(room);
  }

  add(word: number): void {
    this.words[this.length++] = word;
    this.mix(word);
  }

  addList(words: readonly number[]): void {
    this.add(words.length);
    for (let i = 0; i < words.length; i++) this.add(words[i]);
  }

  addText(text: string): void {
    this.words[this.length++] = text;
    for (let i = 0; i < text.length; i++) this.mix(text.charCodeAt(i));
  }

  /** For one of a few names, such as a dtype, which its length and its ends tell apart. */
  addTag(tag: string): void {
    this.words[this.length++] = tag;
    this.mix((tag.length << 16) | (tag.charCodeAt(0) << 8) | tag.charCodeAt(tag.length - 1));
  }

  equals({ words, length, hash }: Signature): boolean {
    if (hash !== this.hash || length !== this.length) return false;
    for (let i = 0; i < length; i++) if (words[i] !== this.words[i]) return false;
    return true;
  }

  private mix(word: number): void {
    const mixed = Math.imul(this.hash + word + 1, 0x9e3779b1);
    this.hash = (mixed ^ (mixed >>> 15)) & 0x3fffffff;
  }
}
