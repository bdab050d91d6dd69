/** A cache that forgets what was used longest ago. */
export class Lru<K, V> {
  private readonly entries = new Map<K, V>();

  private latest?: K;

  constructor(private readonly capacity: number) {}

  obtain(key: K, make: () => V): V {
    const found = this.entries.get(key);
    if (found !== undefined && key === this.latest) return found;
    const value = found ?? make();
    this.latest = key;
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value!);
    return value;
  }

  delete(key: K): void {
    this.entries.delete(key);
  }
}
