// Caches side by side, each asked for the same, and their scores.
import { setImmediate } from 'node:timers/promises';
import { beladyFor } from '../../../model/object-cache/belady.js';
import type { NamedPolicy } from '../../../model/object-cache/object-cache.js';
import { OWN_POLICY, ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { BELADY, objectPolicies } from '../../../model/object-cache/policies.js';
import { bundlePolicy } from '../../inputs/own-policy/bundle.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import type { VideoParts } from '../../inputs/sessions/video-parts.js';
import type { Requests } from '../../inputs/traces/read-requests.js';
import { Contender, type CacheFigures } from './contender.js';
import { LoggedVideo } from './logged-video.js';
import type { Lookups, Parts } from './parts.js';
import { copyOf } from './passes.js';

async function contendersFor(name: string, capacitiesBytes: number[]): Promise<Contender[]> {
  const code = OWN_POLICY.test(name) ? await bundlePolicy(name) : undefined;
  const load = (): NamedPolicy =>
    code === undefined
      ? { name, create: objectPolicies[name as keyof typeof objectPolicies] }
      : ownPolicy(name, () => evaluate(code));
  return capacitiesBytes.map((capacityBytes) => new Contender(load(), capacityBytes));
}

function sliceOf({ keys, sizes, starts, timesMs }: Requests, from: number, to?: number): Requests {
  return {
    keys: keys.subarray(from, to),
    sizes: sizes.subarray(from, to),
    starts: starts?.subarray(from, to),
    timesMs: timesMs?.subarray(from, to),
  };
}

export interface Rules {
  policies: string[];
  capacitiesBytes: number[];
  /** The warm-up lasts until both have passed. */
  warmup: { requests?: number; ms?: number };
  readsTimes: boolean;
}

export class Contest {
  requests = 0;
  warmupRequests = 0;
  /** Belady alone needs all requests kept, and plays when the last has been read. */
  private readonly kept: [Lookups, isWarmUp: boolean][] | undefined;
  private firstMs: number | undefined;
  private latestMs = 0;
  private played = 0;

  private constructor(
    private readonly rules: Rules,
    private readonly parts: Parts,
    private readonly byPolicy: Map<string, Contender[]>,
    private readonly video: LoggedVideo | undefined,
  ) {
    this.kept = rules.policies.includes(BELADY) ? [] : undefined;
  }

  static async open(rules: Rules, parts: Parts, video?: VideoParts): Promise<Contest> {
    const byPolicy = new Map<string, Contender[]>();
    for (const name of rules.policies) {
      if (name !== BELADY) byPolicy.set(name, await contendersFor(name, rules.capacitiesBytes));
    }
    return new Contest(rules, parts, byPolicy, video && new LoggedVideo(video, parts));
  }

  /** Whether any policy wants to be told of videos. */
  get knowsVideo(): boolean {
    return [...this.byPolicy.values()].flat().some(({ knowsVideo }) => knowsVideo);
  }

  take(batch: Requests): void {
    const { requests: leastRequests = 0, ms: leastMs } = this.rules.warmup;
    const { length } = batch.keys;
    const timesMs = this.rules.readsTimes ? this.steadied(batch.timesMs!) : undefined;
    let warming = Math.max(0, Math.min(length, leastRequests - this.requests));
    if (leastMs !== undefined) while (warming < length && timesMs![warming]! < leastMs) warming++;
    if (warming > 0) this.play(sliceOf({ ...batch, timesMs }, 0, warming), true);
    this.play(sliceOf({ ...batch, timesMs }, warming), false);
    this.requests += length;
    this.warmupRequests += warming;
  }

  /** By policy, then by capacity. */
  async finish(): Promise<CacheFigures[]> {
    const { kept, byPolicy } = this;
    const { policies, capacitiesBytes } = this.rules;
    if (kept) {
      const policy = { name: BELADY, create: beladyFor(kept.map(([{ keys }]) => keys)) };
      const contenders = capacitiesBytes.map((bytes) => new Contender(policy, bytes));
      for (const [lookups, isWarmUp] of kept) {
        for (const contender of contenders) contender.play(lookups, isWarmUp);
        await setImmediate();
      }
      byPolicy.set(BELADY, contenders);
    }
    const isAmbiguous = new Set(policies.map(policyName)).size < policies.length;
    return policies.flatMap((name) =>
      byPolicy.get(name)!.map((each) => each.figures(isAmbiguous ? name : policyName(name))),
    );
  }

  private play(requests: Requests, isWarmUp: boolean): void {
    const contenders = [...this.byPolicy.values()].flat();
    for (const lookups of this.parts.lookupsOf(requests)) {
      for (const contender of contenders)
        contender.play(lookups, isWarmUp, this.video, this.played);
      this.played += lookups.objects!.length;
      this.kept?.push([copyOf({ ...lookups, timesMs: undefined, objects: undefined }), isWarmUp]);
    }
  }

  /** Counts times from the first request, and holds them still where they run backwards. */
  private steadied(timesMs: Float64Array): Float64Array {
    this.firstMs ??= timesMs[0];
    return timesMs.map((ms) => (this.latestMs = Math.max(this.latestMs, ms - this.firstMs!)));
  }
}
