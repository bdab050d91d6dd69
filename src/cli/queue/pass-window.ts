// One pass on the queue: keeps a window of pieces in flight, and gives their results in order.
import type { Piece } from '../../io/stream/pieces.js';
import { JobError } from '../exit.js';
import { decodeResult, type PieceResult, type Task } from './protocol.js';
import type { Place } from './reply.js';

/** What a pass needs of the queue. */
export interface Transport {
  /** How many pieces may be in flight now. */
  window(): number;
  send(task: Omit<Task, 'passId'>, answer: (outcome: Place | Error) => void): void;
  list(): Promise<ReadonlyMap<string, Place>>;
  take(name: string, place: Place): Promise<Uint8Array | undefined>;
  /** Waits for an answer, and throws if the queue is lost first. */
  wait(answered: Promise<void>): Promise<void>;
}

interface Slot {
  readonly name: string;
  readonly piece: Piece;
  state: 'unsent' | 'sent' | Place | Error;
  misses: number;
}

const maxMisses = 5;

export class PassWindow {
  private readonly slots: Slot[];
  /** Those that are unanswered, or whose results wait in Redis. A result in a file takes no room. */
  private readonly inFlight = new Set<Slot>();
  /** The piece to give next, the first that may be unsent, and the first that failed. */
  private head = 0;
  private next = 0;
  private end: number;
  private wake = (): void => {};

  constructor(
    private readonly transport: Transport,
    pieces: readonly Piece[],
    nameOf: (piece: Piece) => string,
  ) {
    this.slots = pieces.map((piece) => ({
      name: nameOf(piece),
      piece,
      state: 'unsent',
      misses: 0,
    }));
    this.end = pieces.length;
  }

  /** Finds which results are kept, from this run or another, and gives their number. */
  async survey(): Promise<number> {
    const places = await this.transport.list();
    let found = 0;
    for (const slot of this.slots.slice(this.head)) {
      if (slot.state === 'sent' || slot.state instanceof Error) continue;
      slot.state = places.get(slot.name) ?? 'unsent';
      if (slot.state !== 'redis') this.inFlight.delete(slot);
      if (slot.state !== 'unsent') found++;
    }
    this.next = this.head;
    return found;
  }

  /** The next piece's result. Errors come in order too, so the first is the one that one machine gives. */
  async take(): Promise<PieceResult> {
    const slot = this.slots[this.head];
    for (;;) {
      this.fill();
      const { state } = slot;
      if (state instanceof Error) throw state;
      if (state === 'unsent' || state === 'sent') {
        await this.transport.wait(new Promise((resolve) => (this.wake = resolve)));
        continue;
      }
      const result = await this.read(slot.name, state);
      this.inFlight.delete(slot);
      if (result) {
        this.head++;
        this.fill();
        return result;
      }
      // Redis was emptied, another sender of this job has tidied up, or the file is unreadable.
      if (++slot.misses > maxMisses) {
        throw new JobError(`a result was lost ${slot.misses} times. Redis may be evicting keys.`);
      }
      await this.survey();
      slot.state = 'unsent';
      this.next = this.head;
    }
  }

  private async read(name: string, place: Place): Promise<PieceResult | undefined> {
    const bytes = await this.transport.take(name, place);
    try {
      return bytes && decodeResult(name, bytes);
    } catch {
      return undefined;
    }
  }

  private fill(): void {
    const hasRoom = (): boolean => this.inFlight.size < this.transport.window();
    for (; this.next < this.end && (this.next <= this.head || hasRoom()); this.next++) {
      if (this.slots[this.next].state === 'unsent') this.send(this.next);
    }
  }

  private send(index: number): void {
    const slot = this.slots[index];
    slot.state = 'sent';
    this.inFlight.add(slot);
    const { name, piece, misses } = slot;
    this.transport.send({ name, piece, throughRedis: misses > 0 }, (outcome) => {
      slot.state = outcome;
      if (outcome !== 'redis') this.inFlight.delete(slot);
      if (outcome instanceof Error) this.end = Math.min(this.end, index);
      this.fill();
      this.wake();
    });
  }
}
