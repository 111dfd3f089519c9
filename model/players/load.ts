import type { Scheduler, Timer } from '../agenda.js';
import type { ObjectName } from '../object-name.js';
import type { RetryPolicy } from '../retry-policy.js';
import type { Failure, PlayerNumbers } from './player-kind.js';

/** What a player reads from a response, beside its length. */
export interface Arrival {
  bytes: number;
  expiresMs?: number;
  source: string;
}

export interface TryListener {
  received(arrival: Arrival, isLast: boolean): void;
  /** The status is unset after a timeout. */
  failed(status: number | undefined): void;
}

/** A browser. It makes one try, and leaves retries to the player. */
export interface Http {
  get(object: ObjectName, policy: RetryPolicy, isRetry: boolean, listener: TryListener): Timer;
}

export interface LoadHost {
  readonly scheduler: Scheduler;
  readonly http: Http;
  readonly numbers: PlayerNumbers;
  failed(failure: Failure): void;
  loaded(object: ObjectName): void;
}

export interface LoadListener {
  /** A try begins, or has ended in vain. */
  began?(object: ObjectName): void;
  broke?(): void;
  received(object: ObjectName, arrival: Arrival, isLast: boolean): void;
}

/** Objects that are asked for side by side. If one fails, all that are missing are tried again together. */
export class Load {
  private readonly missing: Set<ObjectName>;
  private tries: Timer[] = [];
  private failures = 0;
  private isCancelled = false;

  constructor(
    private readonly host: LoadHost,
    objects: ObjectName[],
    private readonly listener: LoadListener,
  ) {
    this.missing = new Set(objects);
    this.ask(false);
  }

  get isWhole(): boolean {
    return this.missing.size === 0;
  }

  cancel(): void {
    this.isCancelled = true;
    this.endTries();
  }

  private endTries(): void {
    for (const attempt of this.tries.splice(0)) attempt.cancel();
  }

  private ask(isRetry: boolean): void {
    const { host, listener, missing } = this;
    this.tries = [...missing].map((object) => {
      const policy = host.numbers[object.kind === 'init' ? 'segment' : object.kind];
      listener.began?.(object);
      return host.http.get(object, policy, isRetry, {
        received: (arrival, isLast) => {
          if (isLast) missing.delete(object);
          if (isLast) host.loaded(object);
          if (!this.isCancelled) listener.received(object, arrival, isLast);
        },
        failed: (status) => this.fail(object, policy, status),
      });
    });
  }

  private fail({ kind, track }: ObjectName, policy: RetryPolicy, status: number | undefined): void {
    const { scheduler } = this.host;
    this.endTries();
    this.listener.broke?.();
    this.host.failed({
      kind,
      track,
      status,
      policy,
      failures: ++this.failures,
      isPending: () => !this.isCancelled,
      retry: (afterMs, isAfresh) => {
        if (isAfresh) this.failures = 0;
        if (!this.isCancelled)
          this.tries = [scheduler.at(scheduler.nowMs + afterMs, () => this.ask(true))];
      },
    });
  }
}
