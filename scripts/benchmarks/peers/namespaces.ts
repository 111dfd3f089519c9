import { execFile, execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** From the range kept for benchmarks. They exist only inside the namespaces. */
const ADDRESS = { left: '198.18.0.1', right: '198.18.0.2' };
const PEER_TIMEOUT_MS = 120_000;

type Side = keyof typeof ADDRESS | 'middle';

/** Why a kernel baseline cannot be measured here, if it cannot. */
export function obstacleTo(...tools: string[]): string | undefined {
  if (process.getuid?.() !== 0) return 'not measured: needs root';
  const missing = ['ip', ...tools].find((tool) => spawnSync('which', [tool]).status !== 0);
  return missing && `not measured: needs ${missing}`;
}

/** Two hosts, each joined by a veth pair to a namespace in the middle. */
export class Namespaces {
  private readonly daemons: ChildProcess[] = [];
  private readonly folder = mkdtempSync(join(tmpdir(), 'streambed-'));

  constructor() {
    for (const side of ['middle', 'left', 'right'] as const)
      execFileSync('ip', ['netns', 'add', this.nameOf(side)]);
    for (const side of ['left', 'right'] as const) {
      this.run(side, `ip link add wire type veth peer name ${side} netns ${this.nameOf('middle')}`);
      this.run(side, `ip address add ${ADDRESS[side]}/24 dev wire`);
      this.run(side, 'ip link set wire up');
    }
  }

  run(side: Side, command: string): void {
    execFileSync('ip', this.inside(side, command.split(' ')));
  }

  bridge(name: string, ...ports: string[]): void {
    this.run('middle', `ip link add ${name} up type bridge`);
    for (const port of ports) this.run('middle', `ip link set ${port} master ${name} up`);
  }

  /** Joins the two hosts through `wirefilter`, since many kernels lack netem. */
  async delayBy(latencyMs: number): Promise<void> {
    for (const side of ['left', 'right']) {
      this.run('middle', `ip tuntap add tap-${side} mode tap`);
      this.bridge(`bridge-${side}`, side, `tap-${side}`);
    }
    this.daemon(`vde_switch --hub --tap tap-left --sock ${this.folder}/switch`);
    await sleep(500);
    this.daemon(`wirefilter -v ${this.folder}/switch:tap://tap-right -d ${latencyMs}`);
    // A few datagrams first, so that address resolution is not measured.
    await this.probe(3, 64, 0.01);
  }

  /** Set on the route, since a namespace's default may be only one of a few that the machine allows. */
  useCongestionControl(side: keyof typeof ADDRESS, name: string): void {
    const peer = ADDRESS[side === 'left' ? 'right' : 'left'];
    this.run(side, `ip route add ${peer}/32 dev wire congctl ${name}`);
  }

  /** Runs a script of this folder against the right host's address, and gives what it prints. */
  async runPeer(side: Side, script: string, role: string, ...numbers: number[]): Promise<string> {
    const path = fileURLToPath(new URL(script, import.meta.url));
    const command = [process.execPath, path, role, ADDRESS.right, ...numbers.map(String)];
    const options = { maxBuffer: 2 ** 28, timeout: PEER_TIMEOUT_MS };
    return (await promisify(execFile)('ip', this.inside(side, command), options)).stdout;
  }

  /** Its standard input stays open, as the VDE tools need. */
  private daemon(command: string): void {
    this.daemons.push(
      spawn('ip', this.inside('middle', command.split(' ')), {
        stdio: ['pipe', 'ignore', 'ignore'],
      }),
    );
  }

  /** Sends datagrams from left to right, and gives when each left and arrived, in milliseconds. */
  async probe(
    count: number,
    bytes: number,
    perMs: number,
  ): Promise<[sentMs: number, arrivedMs: number][]> {
    const run = (side: Side, role: string): Promise<string> =>
      this.runPeer(side, 'udp-probe.js', role, count, bytes, perMs);
    const [received] = await Promise.all([run('right', 'receive'), run('left', 'send')]);
    return JSON.parse(received) as [number, number][];
  }

  close(): void {
    for (const daemon of this.daemons) daemon.kill('SIGKILL');
    rmSync(this.folder, { recursive: true });
    for (const side of ['middle', 'left', 'right'] as const)
      execFileSync('ip', ['netns', 'delete', this.nameOf(side)]);
  }

  private inside(side: Side, command: string[]): string[] {
    return ['netns', 'exec', this.nameOf(side), ...command];
  }

  private nameOf(side: Side): string {
    return `streambed-${process.pid}-${side}`;
  }
}
