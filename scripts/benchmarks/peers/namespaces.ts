import { execFile, execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const PROBE = fileURLToPath(new URL('udp-probe.js', import.meta.url));
/** From the range kept for benchmarks. They exist only inside the namespaces. */
const ADDRESS = { left: '198.18.0.1', right: '198.18.0.2' };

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

  /** Its standard input stays open, as the VDE tools need. */
  daemon(command: string): void {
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
    const run = (side: Side, role: string): Promise<{ stdout: string }> =>
      promisify(execFile)(
        'ip',
        this.inside(side, [
          process.execPath,
          PROBE,
          role,
          ADDRESS.right,
          ...[count, bytes, perMs].map(String),
        ]),
        { maxBuffer: 2 ** 28 },
      );
    const [received] = await Promise.all([run('right', 'receive'), run('left', 'send')]);
    return JSON.parse(received.stdout) as [number, number][];
  }

  close(): void {
    for (const daemon of this.daemons) daemon.kill('SIGKILL');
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
