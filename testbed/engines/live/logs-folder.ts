import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Job } from '../engine.js';
import { splitProgramLogs } from '../programs/log-files.js';

/** A run that keeps no files still needs its logs while it lasts, to explain a failure. */
export async function withLogsFolder(
  job: Job,
  use: (logsPath: string) => Promise<void>,
): Promise<void> {
  const logsPath = job.logsPath ?? mkdtempSync(join(tmpdir(), 'streambed-'));
  try {
    await use(logsPath);
  } finally {
    if (job.logsPath === undefined) rmSync(logsPath, { recursive: true, force: true });
    else await splitProgramLogs(job.world.scenario, logsPath);
  }
}
