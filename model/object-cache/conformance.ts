import { Random } from '../random.js';
import { ObjectCache, PolicyError, type NamedPolicy } from './object-cache.js';
import type { PolicyFactory } from './policy.js';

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

/** Plays a trial through two caches in step, and gives the number of hits. */
function play(policy: NamedPolicy, trial: Trial): number {
  const random = new Random(1, 'conformance', trial.name);
  const cache = new ObjectCache(policy, trial.capacityBytes);
  const twin = new ObjectCache(policy, trial.capacityBytes);
  let hits = 0;
  for (let request = 0; request < REQUESTS; request++) {
    const key = trial.keyAt(request, random);
    const sizeBytes = trial.sizeOf(key, random);
    // As in a run: negative during the warm-up, and now and then the same twice.
    const timeMs = 10 * Math.floor((request - REQUESTS / 2) / 2);
    const isHit = cache.request(key, sizeBytes, timeMs);
    if (isHit !== twin.request(key, sizeBytes, timeMs)) {
      throw new PolicyError(
        `The policy ${policy.name} decided differently in two caches that got the same requests. ` +
          'Keep all state inside its function, and use no clock or Math.random.',
      );
    }
    if (isHit) hits++;
  }
  return hits;
}

/** Tries a policy on awkward workloads. Gives a sentence for each fault: none if it conforms. */
export function checkPolicy(create: PolicyFactory, name = 'under test'): string[] {
  const faults: string[] = [];
  let hits = 0;
  for (const trial of TRIALS) {
    try {
      hits += play({ name, create }, trial);
    } catch (error) {
      if (!(error instanceof PolicyError)) throw error;
      faults.push(`With ${trial.name}: ${error.message}`);
    }
  }
  if (faults.length === 0 && hits === 0) faults.push(`The policy ${name} never had a hit.`);
  return faults;
}
