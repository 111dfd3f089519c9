import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../topology/input-error.js';
import type { EngineName } from '../../topology/scenario.js';
import type { Dashboard } from '../control/dashboard/dashboard.js';
import type { ListenAddress } from '../control/dashboard/listen.js';
import { runsInRealTime } from '../engines/index.js';

export interface DashboardOptions {
  dashboard?: boolean;
  dashboardPort?: number;
  metricsListen?: ListenAddress;
}

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a port number, up to 65535.');
}

function parseAddress(text: string): ListenAddress {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+)):([^:]+)$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (host !== undefined) return { host, port: parsePort(port!) };
  throw new InvalidArgumentError('Expected an address and a port, such as 172.17.0.1:9464.');
}

export function takingDashboard(command: Command): Command {
  return command
    .option('--dashboard', 'serve a live view with fault controls, and /metrics, on 127.0.0.1')
    .addOption(
      new Option('--dashboard-port <N>', 'the same, on this port in place of a free one')
        .argParser(parsePort)
        .implies({ dashboard: true }),
    )
    .addOption(
      new Option('--metrics-listen <ADDRESS:PORT>', 'also serve /metrics, and nothing else, there')
        .argParser(parseAddress)
        .implies({ dashboard: true }),
    );
}

/** Call this before making the run's folder, so that a refusal leaves nothing behind. */
export async function dashboardFrom({
  dashboard,
  dashboardPort = 0,
  metricsListen,
  engine,
}: DashboardOptions & { engine: EngineName }): Promise<Dashboard | undefined> {
  if (!dashboard) return undefined;
  if (!runsInRealTime(engine)) {
    throw new InputError(
      `A ${engine} run does not pass in real time, so there is nothing to watch. ` +
        'Leave out --dashboard and read its report.html, or use --engine live.',
    );
  }
  const { Dashboard } = await import('../control/dashboard/dashboard.js');
  const listening = await Dashboard.listen(dashboardPort, metricsListen);
  if (metricsListen) console.error(`Metrics: ${listening.metricsUrl}`);
  return listening;
}
