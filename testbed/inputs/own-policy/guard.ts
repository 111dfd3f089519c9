// Names a user's policy that never returns. Nothing can make it throw, so the process is ended.
import { writeSync } from 'node:fs';
import type { Worker } from 'node:worker_threads';
import type { Policy, PolicyFactory } from '../../../model/object-cache/policy.js';
import { LAST_WORDS, startWatchdog } from '../../system/watchdog.js';

const LIMIT_S = 10;
const LOOKS_PER_S = 4;
const LABEL = /^\/\/ policy (".*")\n/;

/** Shared with the watchdog: how many calls have begun, and which policy is in one, from 1 up. */
const [CALLS, RUNNING] = [0, 1];

/** It counts its looks, not the time, so that a node that a fault has paused is not taken for stuck. */
const WATCH = `
  const { parentPort } = require('node:worker_threads');
  const complaints = [];
  parentPort.on('message', (complaint) => complaints.push(complaint));
  let [lastCalls, looks] = [0, 0];
  setInterval(() => {
    const [calls, running] = [${CALLS}, ${RUNNING}].map((at) => Atomics.load(workerData, at));
    looks = running > 0 && calls === lastCalls ? looks + 1 : 0;
    lastCalls = calls;
    if (looks === ${LIMIT_S * LOOKS_PER_S}) end(1, complaints[running - 1]);
  }, ${1000 / LOOKS_PER_S});
`;

const state = new Int32Array(new SharedArrayBuffer(8));
const names: string[] = [];
let watchdog: Worker | undefined;

/** Puts the policy's name into its code, which is all that reaches a node. */
export function labelled(code: string, name: string): string {
  return `// policy ${JSON.stringify(name).replace(/[\u2028\u2029]/g, ' ')}\n${code}`;
}

function nameRunningPolicy(message: string): void {
  const name = names[state[RUNNING]! - 1];
  if (name === undefined || message.includes(name)) return;
  writeSync(2, `The policy ${name} had not returned.\n`);
}

function idOf(name: string): number {
  if (names.includes(name)) return names.indexOf(name) + 1;
  // A policy that waits at a breakpoint is not stuck.
  const isDebugged = process.features.inspector && process.getBuiltinModule('inspector').url();
  if (names.length === 0 && !isDebugged) {
    watchdog = startWatchdog(WATCH, state);
    process.on(LAST_WORDS, nameRunningPolicy);
  }
  watchdog?.postMessage(
    `The policy ${name} has not returned from one call in ${LIMIT_S} s. Look for a loop that ` +
      'never ends, such as one that waits for room and evicts nothing.',
  );
  return names.push(name);
}

function watched<Arguments extends unknown[], Value>(
  id: number,
  call: (...parts: Arguments) => Value,
): (...parts: Arguments) => Value {
  return (...parts) => {
    const outer = state[RUNNING]!;
    state[CALLS]!++;
    state[RUNNING] = id;
    try {
      return call(...parts);
    } finally {
      state[RUNNING] = outer;
    }
  };
}

/** An ABR rule is made as a policy is, and has other methods. */
function watchedRule(id: number, rule: Record<string, unknown>): unknown {
  const methods = ['choose', 'downloaded', 'abandon', 'maxBufferMs'].filter(
    (name) => typeof rule[name] === 'function',
  );
  return Object.fromEntries(
    methods.map((name) => [name, watched(id, (rule[name] as () => unknown).bind(rule))]),
  );
}

function watchedFactory(id: number, create: PolicyFactory): PolicyFactory {
  return watched(id, (cache) => {
    const policy = create(cache) as Partial<Policy> | undefined;
    if (policy && 'choose' in policy) return watchedRule(id, policy) as Policy;
    // What is no policy is left for the cache to object to.
    if (typeof policy?.hit !== 'function' || typeof policy.miss !== 'function') {
      return policy as Policy;
    }
    const own = policy as Policy;
    if (own.knowsVideo === true) {
      return {
        knowsVideo: true,
        hit: watched(id, own.hit.bind(own)),
        miss: watched(id, own.miss.bind(own)),
        fetched: watched(id, (key, durationMs, timeMs) => own.fetched?.(key, durationMs, timeMs)),
      };
    }
    return {
      hit: watched(id, (key, sizeBytes, timeMs) => own.hit(key, sizeBytes, timeMs)),
      miss: watched(id, (key, sizeBytes, timeMs) => own.miss(key, sizeBytes, timeMs)),
    };
  });
}

/** `load` runs `code` and gives its exports. If that is a labelled policy, all its calls are watched. */
export function guarded(code: string, load: () => unknown): unknown {
  const label = LABEL.exec(code)?.[1];
  if (label === undefined) return load();
  const id = idOf(JSON.parse(label) as string);
  const exported = watched(id, load)();
  const create = (exported as { default?: unknown } | null)?.default ?? exported;
  return typeof create === 'function' ? watchedFactory(id, create as PolicyFactory) : exported;
}
