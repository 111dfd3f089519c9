import { setTimeout as sleep } from 'node:timers/promises';
import { BROKER } from '../../../topology/scenario.js';
import { RunError } from '../../system/run-error.js';
import type { Job } from '../engine.js';
import { Controller } from '../live/controller.js';
import { connectOrExplain, type Bus, type BusAddress } from '../nats/bus.js';
import type { Launcher, Running } from '../processes/launcher.js';

const BROKER_TIMEOUT_MS = 30_000;
const CONNECT_EVERY_MS = 100;

async function connectWhenUp(address: BusAddress, broker: Running, job: Job): Promise<Bus> {
  const deadlineMs = performance.now() + BROKER_TIMEOUT_MS;
  for (;;) {
    try {
      return await connectOrExplain(address);
    } catch (error) {
      const pause = sleep(CONNECT_EVERY_MS, undefined);
      const how = await Promise.race([broker.ended, pause]);
      if (how !== undefined) {
        throw new RunError(`The broker ${how}. Its log ends:\n${await broker.logTail()}`);
      }
      if (job.signal.aborted || performance.now() > deadlineMs) throw error;
    }
  }
}

/** Runs a job on a project's containers, from the host or from a container of its own. */
export async function conduct(job: Job, launcher: Launcher, address: BusAddress): Promise<void> {
  const broker = await launcher.start(BROKER);
  const bus = await connectWhenUp(address, broker, job);
  try {
    // Docker may run in a virtual machine, whose clock is not the controller's.
    await new Controller(job, { bus, launcher, broker, hostOf: () => 'docker' }).run();
  } finally {
    await bus.close();
  }
}
