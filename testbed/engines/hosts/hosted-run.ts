import { closeSync, mkdirSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BusAddress } from '../nats/bus.js';
import { CHUNK_BYTES } from '../nats/harness-protocol.js';
import type { Running } from '../processes/launcher.js';
import { startNodeProcess } from '../processes/process-launcher.js';
import { ProcessGroup } from '../processes/processes.js';
import type { LifeNews } from './agent-protocol.js';

interface HostedLife {
  running: Running;
  logPath: string;
  ended?: string;
}

function readFrom(path: string, offset: number, limitBytes: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(limitBytes);
    return buffer.subarray(0, readSync(file, buffer, 0, limitBytes, offset));
  } finally {
    closeSync(file);
  }
}

/** The processes that an agent has started for one run, and their logs. */
export class HostedRun {
  readonly lives = new Map<number, HostedLife>();
  private readonly processes = new ProcessGroup();
  private readonly folder = mkdtempSync(join(tmpdir(), 'streambed-agent-'));

  constructor(private readonly address: BusAddress) {}

  get processCount(): number {
    return [...this.lives.values()].filter(({ ended }) => ended === undefined).length;
  }

  start(life: number, node: string): Running {
    const logsPath = join(this.folder, String(life));
    mkdirSync(logsPath);
    const running = startNodeProcess(this.processes, this.address, node, logsPath);
    const hosted: HostedLife = { running, logPath: join(logsPath, `${node}.log`) };
    void running.ended.then((how) => (hosted.ended = how));
    this.lives.set(life, hosted);
    return running;
  }

  /** All logs together fit into one message; the rest comes with the next. */
  news(logBytes: Map<number, number>): LifeNews[] {
    const shareBytes = Math.floor(CHUNK_BYTES / logBytes.size);
    return [...logBytes].flatMap(([life, offset]) => {
      const hosted = this.lives.get(life);
      if (!hosted) return [];
      const log = readFrom(hosted.logPath, offset, shareBytes);
      return [{ life, log, ended: log.length < shareBytes ? hosted.ended : undefined }];
    });
  }

  async close(): Promise<void> {
    await this.processes.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
