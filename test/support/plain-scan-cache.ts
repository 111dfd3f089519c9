/**
 * The thesis's rules written as plainly as they can be, with a scan of all videos at each eviction.
 * It is the oracle for the fast implementation. Capacities are in blocks, all of one size.
 */
export class PlainScanCache {
  replacements = 0;
  prefixes = new Map();
  suffixes = new Map();
  playingUntilMs = new Map();
  usedBlocks = { prefix: 0, suffix: 0 };
  serial = 0;

  constructor(
    public catalog,
    public options: { policy; prefixBlocks?; suffixBlocks?; fixedBlocks? },
  ) {}

  holdsPrefix(video) {
    return this.prefixes.has(video);
  }

  suffixEnd(video, segments = this.suffixes.get(video)?.segments ?? 0) {
    const { prefixBlocks } = this.catalog.data;
    const { fixedBlocks } = this.options;
    const end = fixedBlocks ? prefixBlocks + segments * fixedBlocks : prefixBlocks * 2 ** segments;
    return Math.min(end, this.catalog.blocks(video));
  }

  request({ video, atMs, blocks }) {
    const leavesMs = atMs + blocks * this.catalog.blockMs;
    this.playingUntilMs.set(video, Math.max(leavesMs, this.playingUntilMs.get(video) ?? -Infinity));
    const hasPrefixPart = this.options.prefixBlocks !== undefined;
    if (hasPrefixPart) this.requestPrefix(video, atMs);
    if (this.options.suffixBlocks !== undefined && (!hasPrefixPart || this.holdsPrefix(video))) {
      this.requestSuffix(video, atMs);
    }
  }

  /** `weightOf` gives undefined for a video with nothing to evict. */
  least(entries, nowMs, weightOf) {
    let best;
    for (const entry of entries.values()) {
      const weight = weightOf(entry);
      if (weight === undefined) continue;
      const value = weight / (nowMs - entry.lastMs);
      const isLess =
        !best || value < best.value || (value === best.value && entry.serial < best.entry.serial);
      if (isLess && this.playingUntilMs.get(entry.video) <= nowMs) best = { entry, value };
    }
    return best;
  }

  requestPrefix(video, nowMs) {
    const size = (other) => this.catalog.prefixBlocks(other);
    if (!this.prefixes.has(video)) {
      const victims = new Set();
      const weightOf = (entry) =>
        victims.has(entry.video) ? undefined : this.options.policy === 'lrlfu' ? entry.requests : 1;
      for (let free = this.options.prefixBlocks - this.usedBlocks.prefix; free < size(video);) {
        const victim = this.least(this.prefixes, nowMs, weightOf)?.entry.video;
        if (victim === undefined) return;
        victims.add(victim);
        free += size(victim);
      }
      for (const victim of victims) {
        this.replacements += 1 + (this.suffixes.get(victim)?.segments ?? 0);
        this.usedBlocks.prefix -= size(victim);
        this.usedBlocks.suffix -= this.suffixEnd(victim) - size(victim);
        this.prefixes.delete(victim);
        this.suffixes.delete(victim);
      }
      this.usedBlocks.prefix += size(video);
    }
    const requests = (this.prefixes.get(video)?.requests ?? 0) + 1;
    this.prefixes.set(video, { video, requests, lastMs: nowMs, serial: this.serial++ });
  }

  requestSuffix(video, nowMs) {
    const entry = this.suffixes.get(video) ?? { video, requests: 0, segments: 0 };
    this.suffixes.set(video, entry);
    const firstNumber = this.options.fixedBlocks
      ? 1
      : Math.floor(Math.log2(this.catalog.data.prefixBlocks)) + 1;
    const weight = ({ requests }, segment) =>
      this.options.policy === 'lrlfu' ? requests : 1 / (firstNumber + segment);
    const size = (other, segment) =>
      this.suffixEnd(other, segment + 1) - this.suffixEnd(other, segment);
    const needed = size(video, entry.segments);
    if (++entry.requests > 1 && needed > 0) {
      const value = weight(entry, entry.segments) / (nowMs - entry.lastMs);
      const victims = [];
      let free = this.options.suffixBlocks - this.usedBlocks.suffix;
      while (free < needed) {
        const least = this.least(this.suffixes, nowMs, (other) =>
          other.segments > 0 ? weight(other, other.segments - 1) : undefined,
        );
        if (!(least?.value < value)) break;
        free += size(least.entry.video, --least.entry.segments);
        victims.push(least.entry);
      }
      if (free < needed) {
        for (const victim of victims) victim.segments++;
      } else {
        entry.segments++;
        this.usedBlocks.suffix = this.options.suffixBlocks - free + needed;
        this.replacements += victims.length;
        const emptied = victims.filter(({ segments }) => segments === 0);
        if (this.options.prefixBlocks === undefined)
          for (const victim of emptied) this.suffixes.delete(victim.video);
      }
    }
    entry.lastMs = nowMs;
    entry.serial = this.serial++;
  }
}
