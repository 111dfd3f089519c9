import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { BROKER } from '../../../topology/scenario.js';
import type { Engine, Job } from '../engine.js';
import { usingHosts } from '../hosts/host-launcher.js';
import { findBrokerBinary } from '../nats/broker-binary.js';
import { connectOrExplain } from '../nats/bus.js';
import type { Launcher } from '../processes/launcher.js';
import { LocalBroker } from '../processes/local-broker.js';
import { startNodeProcess } from '../processes/process-launcher.js';
import { ProcessGroup } from '../processes/processes.js';
import { Controller } from './controller.js';
import { withLogsFolder } from './logs-folder.js';
import { spreadOverAgents } from './spread-run.js';

async function runProcesses(job: Job, processes: ProcessGroup, logsPath: string): Promise<void> {
  const { natsUrl, natsFiles: files } = job.options;
  const fetching = (): void =>
    job.progress({ phase: 'fetching the broker', share: 0, requests: 0 });
  const ownBroker =
    natsUrl === undefined
      ? new LocalBroker(
          await findBrokerBinary(job.signal, fetching),
          processes,
          join(logsPath, `${BROKER}.log`),
        )
      : undefined;
  const broker = await ownBroker?.start();
  const address = { url: natsUrl ?? ownBroker!.url, files, runId: randomBytes(8).toString('hex') };
  if (job.options.spread) await spreadOverAgents(job.world, address);
  // Our own broker has no TLS, and reading extra certificates can double a process's start.
  const env = ownBroker && { NODE_EXTRA_CA_CERTS: undefined };
  const local: Launcher = {
    start: (name) =>
      name === BROKER
        ? ownBroker!.start()
        : Promise.resolve(startNodeProcess(processes, address, name, logsPath, env)),
  };
  const bus = await connectOrExplain(address);
  try {
    await usingHosts({ scenario: job.world.scenario, address, logsPath, local }, (launcher) =>
      new Controller(job, { bus, launcher, broker }).run(),
    );
  } finally {
    await bus.close();
  }
}

/** One operating-system process for each node, talking over NATS in real time. */
export const engine: Engine = {
  run: (job) =>
    withLogsFolder(job, async (logsPath) => {
      const processes = new ProcessGroup();
      try {
        await runProcesses(job, processes, logsPath);
      } finally {
        await processes.close();
      }
    }),
};
