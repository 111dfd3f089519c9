const MEAN_GAP_MS = 60_000;

/**
 * Left alone, V8 lets tens of megabytes of dead frames gather in a quiet node before it looks for
 * them. A busy one soon gets that far, and a forced collection would throw away its compiled code.
 * A random gap keeps the nodes from pausing together.
 */
export function collectGarbageWhile(isQuiet: () => boolean): void {
  const gapMs = MEAN_GAP_MS * (0.5 + Math.random());
  setTimeout(() => {
    if (isQuiet()) globalThis.gc?.();
    collectGarbageWhile(isQuiet);
  }, gapMs).unref();
}
