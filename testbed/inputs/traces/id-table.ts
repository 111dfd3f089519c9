import { withRoom } from '../../../model/collections.js';
import { preload } from '../../../model/preload.js';
import { scramble } from '../../../model/random.js';
import { InputError } from '../../../topology/input-error.js';

/** An id is read in whole words, so this many bytes must exist after its end. */
export const PADDING_BYTES = 16;

/** A slot is three words that stand for an id, then its key plus one; 0 there means empty. */
const SLOT_WORDS = 4;
/** An id of up to this length fills the three words itself, with its length in the last byte. */
const INLINE_BYTES = 11;
/** In that byte for a longer id. Its words are a hash, a place in the archive, and its length. */
const ARCHIVED = 0x7f << 24;
const GROUP_IDS = 128;
const MAX_LOAD = 0.7;
const MAX_SLOTS = 2 ** 28;
const MAX_ARCHIVE_BYTES = 2 ** 31 - 1;

/** The four bytes at `at`, with those from `end` on as zeros. */
function wordAt(view: DataView, at: number, end: number): number {
  const left = end - at;
  if (left <= 0) return 0;
  const word = view.getInt32(at, true);
  return left >= 4 ? word : word & ((1 << (8 * left)) - 1);
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOf(first: number, second: number, third: number): number {
  return third >= ARCHIVED ? first : scramble(mix(mix(mix(0, first), second), third)) | 0;
}

/**
 * Numbers ids from 0 as they first appear. Ids are bytes, compared exactly, so `010` is not `10`.
 * No string is made, and a short id costs one look into memory.
 */
export class IdTable {
  size = 0;
  private slots = new Int32Array(1024 * SLOT_WORDS);
  private archive = new Int32Array(0);
  private archivedWords = 0;
  /** Short ids that have not been looked up: the three words of each, then its hash. */
  private readonly waiting = new Int32Array(GROUP_IDS * SLOT_WORDS);
  private readonly places = new Int32Array(2 * GROUP_IDS);
  private waitingIds = 0;
  private keys = new Int32Array(0);
  private keysGiven = 0;

  /** Notes one request's id. Its key comes from `takeKeys`. */
  note(view: DataView, start: number, end: number): void {
    if (end - start > INLINE_BYTES) {
      this.lookUpWaiting();
      this.give(this.keyOfLong(view, start, end));
      return;
    }
    const { waiting } = this;
    const at = SLOT_WORDS * this.waitingIds++;
    const first = (waiting[at] = wordAt(view, start, end));
    const second = (waiting[at + 1] = wordAt(view, start + 4, end));
    const third = (waiting[at + 2] = wordAt(view, start + 8, end) | ((end - start) << 24));
    waiting[at + 3] = hashOf(first, second, third);
    if (this.waitingIds === GROUP_IDS) this.lookUpWaiting();
  }

  /** The keys of the ids that were noted since the last call. The array is used again. */
  takeKeys(): Int32Array {
    this.lookUpWaiting();
    const keys = this.keys.subarray(0, this.keysGiven);
    this.keysGiven = 0;
    return keys;
  }

  /** Every id by its key, as one character for each byte. */
  ids(): string[] {
    const { slots } = this;
    const inline = Buffer.from(slots.buffer);
    const archive = Buffer.from(this.archive.buffer);
    const ids = new Array<string>(this.size).fill('');
    for (let at = 0; at < slots.length; at += SLOT_WORDS) {
      if (slots[at + 3] === 0) continue;
      const third = slots[at + 2]!;
      const [bytes, start, length] =
        third >= ARCHIVED
          ? [archive, 4 * slots[at + 1]!, third - ARCHIVED]
          : [inline, 4 * at, third >> 24];
      ids[slots[at + 3]! - 1] = bytes.toString('latin1', start, start + length);
    }
    return ids;
  }

  private lookUpWaiting(): void {
    const { waiting, places, waitingIds } = this;
    const end = SLOT_WORDS * waitingIds;
    for (let id = 0; id < waitingIds; id++) {
      const place = this.slotAt(waiting[SLOT_WORDS * id + 3]!);
      // A search often goes on for a slot or two, which may be in the next cache line.
      places[2 * id] = place;
      places[2 * id + 1] = place + 2 * SLOT_WORDS;
    }
    if (waitingIds === GROUP_IDS) preload(this.slots, places);
    for (let at = 0; at < end; at += SLOT_WORDS) {
      this.give(
        this.keyOfShort(waiting[at]!, waiting[at + 1]!, waiting[at + 2]!, waiting[at + 3]!),
      );
    }
    this.waitingIds = 0;
  }

  private give(key: number): void {
    if (this.keysGiven === this.keys.length) this.keys = withRoom(this.keys, this.keysGiven);
    this.keys[this.keysGiven++] = key;
  }

  private keyOfShort(first: number, second: number, third: number, hash: number): number {
    const { slots } = this;
    for (let at = this.slotAt(hash); ; at = this.slotAfter(at)) {
      const key = slots[at + 3]! - 1;
      if (key < 0) return this.add(at, first, second, third);
      if (slots[at] === first && slots[at + 1] === second && slots[at + 2] === third) return key;
    }
  }

  private keyOfLong(view: DataView, start: number, end: number): number {
    let hash = 0;
    for (let at = start; at < end; at += 4) hash = mix(hash, wordAt(view, at, end));
    hash = scramble(hash) | 0;
    const third = ARCHIVED + end - start;
    const { slots } = this;
    for (let at = this.slotAt(hash); ; at = this.slotAfter(at)) {
      const key = slots[at + 3]! - 1;
      if (key < 0) return this.add(at, hash, this.store(view, start, end), third);
      if (slots[at] !== hash || slots[at + 2] !== third) continue;
      if (this.isStoredAt(slots[at + 1]!, view, start, end)) return key;
    }
  }

  private isStoredAt(place: number, view: DataView, start: number, end: number): boolean {
    for (let at = start; at < end; at += 4) {
      if (this.archive[place++] !== wordAt(view, at, end)) return false;
    }
    return true;
  }

  private store(view: DataView, start: number, end: number): number {
    const place = this.archivedWords;
    if (4 * place + end - start > MAX_ARCHIVE_BYTES) throw this.overflow();
    this.archive = withRoom(this.archive, place + ((end - start) >> 2));
    for (let at = start; at < end; at += 4) {
      this.archive[this.archivedWords++] = wordAt(view, at, end);
    }
    return place;
  }

  private add(at: number, first: number, second: number, third: number): number {
    this.fill(at, first, second, third, ++this.size);
    if (this.size * SLOT_WORDS > this.slots.length * MAX_LOAD) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const old = this.slots;
    if (old.length >= MAX_SLOTS * SLOT_WORDS) throw this.overflow();
    const slots = (this.slots = new Int32Array(2 * old.length));
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + 3] === 0) continue;
      let at = this.slotAt(hashOf(old[from]!, old[from + 1]!, old[from + 2]!));
      while (slots[at + 3] !== 0) at = this.slotAfter(at);
      this.fill(at, old[from]!, old[from + 1]!, old[from + 2]!, old[from + 3]!);
    }
  }

  private fill(at: number, first: number, second: number, third: number, last: number): void {
    const { slots } = this;
    slots[at] = first;
    slots[at + 1] = second;
    slots[at + 2] = third;
    slots[at + 3] = last;
  }

  private slotAt(hash: number): number {
    return Math.imul(hash, SLOT_WORDS) & (this.slots.length - 1);
  }

  private slotAfter(at: number): number {
    return (at + SLOT_WORDS) & (this.slots.length - 1);
  }

  private overflow(): InputError {
    return new InputError(`There is no room for more than its first ${this.size} ids. Sample it.`);
  }
}
