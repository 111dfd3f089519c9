import { Random } from '../random.js';
import { ObjectCache, PolicyError, videoRequest, type NamedPolicy } from './object-cache.js';
import type { PolicyFactory, VideoRequest } from './policy.js';
import { VIDEO_TRIALS, partOf, videoRequestsOf, type VideoTrial } from './video-trials.js';

const REQUESTS = 3000;

interface Trial {
  name: string;
  capacityBytes: number;
  keyAt(request: number, random: Random): number;
  sizeOf(key: number, random: Random): number;
}

const popular = (_request: number, random: Random): number =>
  Math.floor(300 * random.fraction() ** 3);

const TRIALS: Trial[] = [
  { name: 'equal sizes', capacityBytes: 5000, keyAt: popular, sizeOf: () => 100 },
  {
    name: 'sizes from one byte to more than the capacity',
    capacityBytes: 4096,
    keyAt: popular,
    sizeOf: (key) => 2 ** (key % 14),
  },
  {
    name: 'sizes that change between requests',
    capacityBytes: 5000,
    keyAt: popular,
    sizeOf: (_key, random) => random.between(1, 400),
  },
  {
    name: 'sizes above 4 GiB',
    capacityBytes: 2 ** 39,
    keyAt: popular,
    sizeOf: (key) => 2 ** 32 * (1 + (key % 3)),
  },
  {
    name: 'a loop over more than fits',
    capacityBytes: 5000,
    keyAt: (request) => request % 60,
    sizeOf: () => 100,
  },
  {
    name: 'keys that never come again',
    capacityBytes: 5000,
    keyAt: (request) => 100 * request,
    sizeOf: () => 100,
  },
  { name: 'room for one object', capacityBytes: 100, keyAt: popular, sizeOf: () => 100 },
];

/** As in a run: negative during the warm-up, and now and then the same twice. */
function timeMsOf(request: number, stepMs: number): number {
  return stepMs * Math.floor((request - REQUESTS / 2) / 2);
}

function differing({ name }: NamedPolicy): PolicyError {
  return new PolicyError(
    `The policy ${name} decided differently in two caches that got the same requests. ` +
      'Keep all state inside its function, and use no clock or Math.random.',
  );
}

/** Plays a trial through two caches in step, and gives the number of hits. */
function play(policy: NamedPolicy, trial: Trial): number {
  const random = new Random(1, 'conformance', trial.name);
  const cache = new ObjectCache(policy, trial.capacityBytes);
  const twin = new ObjectCache(policy, trial.capacityBytes);
  let hits = 0;
  for (let request = 0; request < REQUESTS; request++) {
    const key = trial.keyAt(request, random);
    const sizeBytes = trial.sizeOf(key, random);
    const timeMs = timeMsOf(request, 10);
    const isHit = cache.request(key, sizeBytes, timeMs);
    if (isHit !== twin.request(key, sizeBytes, timeMs)) throw differing(policy);
    if (isHit) hits++;
  }
  return hits;
}

/** The same with viewers. As on a network, a fetch ends later, when its object may be gone. */
function playVideo(policy: NamedPolicy, trial: VideoTrial): number {
  const random = new Random(1, 'conformance', trial.name);
  const caches = [0, 1].map(() => new ObjectCache(policy, trial.capacityBytes));
  const requests = videoRequestsOf(trial, random);
  const fetching: number[] = [];
  const offer = (request: VideoRequest, timeMs: number): boolean => {
    const part = partOf(request);
    if (!part || (request.isPrefetch && caches[0]!.sizeOf(part.key) > 0)) return false;
    const [first, second] = caches.map((cache) => ({
      isHit: cache.requestVideo(part.key, part.sizeBytes, timeMs, { ...request }),
      wanted: cache.takeWanted(),
    }));
    if (JSON.stringify(first) !== JSON.stringify(second)) throw differing(policy);
    if (!first!.isHit) fetching.push(part.key);
    for (const name of first!.wanted) offer(videoRequest(name, request.session, true), timeMs);
    return first!.isHit;
  };
  let hits = 0;
  for (let request = 0; request < REQUESTS; request++) {
    const timeMs = timeMsOf(request, 500);
    if (offer(requests.next().value, timeMs)) hits++;
    for (const key of fetching.splice(0, fetching.length - random.below(4))) {
      const durationMs = random.below(2) * random.exponential(1000);
      for (const cache of caches) cache.fetched(key, durationMs, timeMs);
    }
  }
  return hits;
}

/** One that cannot be made is told so by the other trials. */
function knowsVideo(policy: NamedPolicy): boolean {
  try {
    return new ObjectCache(policy, TRIALS[0]!.capacityBytes).knowsVideo;
  } catch {
    return false;
  }
}

/** Tries a policy on awkward workloads. Gives a sentence for each fault: none if it conforms. */
export function checkPolicy(create: PolicyFactory, name = 'under test'): string[] {
  const faults: string[] = [];
  let hits = 0;
  for (const trial of knowsVideo({ name, create }) ? [...TRIALS, ...VIDEO_TRIALS] : TRIALS) {
    try {
      hits += 'keyAt' in trial ? play({ name, create }, trial) : playVideo({ name, create }, trial);
    } catch (error) {
      if (!(error instanceof PolicyError)) throw error;
      faults.push(`With ${trial.name}: ${error.message}`);
    }
  }
  if (faults.length === 0 && hits === 0) faults.push(`The policy ${name} never had a hit.`);
  return faults;
}
