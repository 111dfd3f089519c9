// A program's files travel as lines of its node's log, which is all that comes back from a container
// or another host. After the run they become files of their own.
import { createReadStream, existsSync, renameSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { programNodesOf } from '../../../topology/roles/external.js';
import type { Scenario } from '../../../topology/scenario.js';
import { SOFTWARE } from './install.js';
import { ACCESS_LOG } from './software.js';

export const OUTPUT_LOG = 'output.log';
export const WARM_UP_LOG = 'warm-up.log';
const LOGS = [ACCESS_LOG, OUTPUT_LOG, WARM_UP_LOG];
const CONFIGS = Object.values(SOFTWARE).map(({ configName }) => configName);

function partOf(line: string): { file: string; msg: string } | undefined {
  try {
    const { file, msg } = JSON.parse(line) as { file: string; msg: unknown };
    const isPart = [...LOGS, ...CONFIGS].includes(file) && typeof msg === 'string';
    return isPart ? { file, msg } : undefined;
  } catch {
    return undefined;
  }
}

async function splitLog(logsPath: string, node: string): Promise<void> {
  const pathOf = (file: string): string => join(logsPath, `${node}.${file}`);
  if (!existsSync(pathOf('log'))) return;
  const files = new Map<string, FileHandle>([['rest', await open(pathOf('rest'), 'a')]]);
  try {
    for await (const line of createInterface({ input: createReadStream(pathOf('log')) })) {
      const { file, msg } = partOf(line) ?? { file: 'rest', msg: line };
      const handle = files.get(file) ?? (await open(pathOf(file), 'a'));
      files.set(file, handle);
      // Each life of a node has ports of its own, and the last one's configuration stays.
      if (CONFIGS.includes(file)) await handle.truncate();
      await handle.write(`${msg}\n`);
    }
  } finally {
    await Promise.all([...files.values()].map((handle) => handle.close()));
  }
  renameSync(pathOf('rest'), pathOf('log'));
}

export async function splitProgramLogs(scenario: Scenario, logsPath: string): Promise<void> {
  for (const { name } of programNodesOf(scenario)) await splitLog(logsPath, name);
}
