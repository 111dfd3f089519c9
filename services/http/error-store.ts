/** The errors that a cache repeats for a while, in place of asking again. */
export class ErrorStore {
  /** By object, the oldest first. */
  private readonly errors = new Map<number, { status: number; untilMs: number }>();

  constructor(private readonly ttlMs: number) {}

  statusOf(key: number, nowMs: number): number | undefined {
    const error = this.errors.get(key);
    return error && nowMs < error.untilMs ? error.status : undefined;
  }

  add(key: number, status: number, nowMs: number): void {
    const { errors } = this;
    for (const [old, { untilMs }] of errors) {
      if (untilMs > nowMs) break;
      errors.delete(old);
    }
    errors.delete(key);
    errors.set(key, { status, untilMs: nowMs + this.ttlMs });
  }

  clear(): void {
    this.errors.clear();
  }
}
