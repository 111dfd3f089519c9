import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BROKER } from '../../topology/scenario.js';
import type { Engine, Job } from '../engines/engine.js';
import { warmUp } from '../engines/replay.js';
import { RunError, messageOf } from '../run-error.js';
import { findBrokerBinary } from './broker-binary.js';
import { LocalBroker } from './broker.js';
import { Bus, serversOf, type BusAddress } from './bus.js';
import { Controller } from './controller.js';
import type { Launcher } from './launcher.js';
import { startNodeProcess } from './process-launcher.js';
import { ProcessGroup } from './processes.js';

async function connectOrExplain(address: BusAddress): Promise<Bus> {
  try {
    return await Bus.connect(address);
  } catch (error) {
    throw new RunError(
      `Cannot use the broker at ${serversOf(address.url).join(', ')}: ${messageOf(error)}.`,
    );
  }
}

async function runProcesses(job: Job, processes: ProcessGroup, logsPath: string): Promise<void> {
  const { natsUrl } = job.options;
  const ownBroker =
    natsUrl === undefined
      ? new LocalBroker(
          await findBrokerBinary(job.signal),
          processes,
          join(logsPath, `${BROKER}.log`),
        )
      : undefined;
  const broker = await ownBroker?.start();
  const address = { url: natsUrl ?? ownBroker!.url, runId: randomBytes(8).toString('hex') };
  const launcher: Launcher = {
    start: (name) =>
      name === BROKER
        ? ownBroker!.start()
        : Promise.resolve(startNodeProcess(processes, address, name, logsPath)),
  };
  const bus = await connectOrExplain(address);
  try {
    const handovers = await warmUp(job);
    if (!job.signal.aborted) await new Controller(job, { bus, launcher, broker, handovers }).run();
  } finally {
    await bus.close();
  }
}

/** One operating-system process for each node, talking over NATS in real time. */
export const engine: Engine = {
  async run(job) {
    const logsPath = job.logsPath ?? mkdtempSync(join(tmpdir(), 'streambed-'));
    const processes = new ProcessGroup();
    try {
      await runProcesses(job, processes, logsPath);
    } finally {
      await processes.close();
      if (job.logsPath === undefined) rmSync(logsPath, { recursive: true, force: true });
    }
  },
};
