import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, readSync, readdirSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UNMEASURED } from '../../../../services/runtime/program-ports.js';
import { formatDuration } from '../../../../topology/format.js';
import type { ExternalSettings } from '../../../../topology/roles/external.js';
import { BUS_VARIABLE } from '../../nats/harness-protocol.js';
import type { NodeLog } from '../../node-log.js';
import { openMark } from '../../processes/own-folder.js';
import { endOf } from '../../processes/processes.js';
import { SOFTWARE, install, makeFolder } from '../../programs/install.js';
import { OUTPUT_LOG, WARM_UP_LOG } from '../../programs/log-files.js';
import { ACCESS_LOG, CACHE_FOLDER, type Site } from '../../programs/software.js';
import type { ProgramClient } from './program-client.js';

const READY_TIMEOUT_MS = 25_000;
const END_TIMEOUT_MS = 2000;
const PROBE_EVERY_MS = 25;
/** A program's last words may be read a moment after its end is known. */
const LAST_WORDS_MS = 100;
const LAST_WORDS_LENGTH = 1500;
const READ_BYTES = 1 << 16;

/** A process and all that it has started, as far as the system tells. */
function familyOf(pid: number): number[] {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return [pid, ...children.map(Number).flatMap(familyOf)];
  } catch {
    return [pid];
  }
}

/**
 * The processes of a real cache. They stay in the node's process group, so whatever kills or
 * pauses the node strikes them too.
 */
export class Program {
  pid: number | undefined;
  private children: ChildProcess[] = [];
  private lastWords = '';
  private logOffsetBytes = 0;

  /** `broke` is called if the program ends by itself. */
  constructor(
    private readonly settings: ExternalSettings,
    private readonly site: Site,
    private readonly client: ProgramClient,
    private readonly log: NodeLog,
    private readonly broke: (reason: string) => never,
  ) {}

  /** Resolves when it answers. */
  async start(): Promise<void> {
    const { commands, options, config } = install(this.settings, this.site);
    if (config) this.log.write('info', config.text.trimEnd(), { file: config.name });
    const env = { ...process.env, [BUS_VARIABLE]: undefined, ...options.env };
    const mark = openMark(this.site.folder);
    this.children = commands.map(([program, ...args]) =>
      this.watch(
        spawn(program, args, { ...options, env, stdio: ['ignore', 'pipe', 'pipe', mark] }),
      ),
    );
    closeSync(mark);
    this.pid = this.children[0]!.pid;
    const deadlineMs = performance.now() + READY_TIMEOUT_MS;
    while (!(await this.client.probe('GET')) || !this.isLogging()) {
      if (performance.now() > deadlineMs) {
        this.fail(
          `did not answer on port ${this.site.port} in ${formatDuration(READY_TIMEOUT_MS)}`,
        );
      }
      await sleep(PROBE_EVERY_MS);
    }
  }

  /** There is no common way to empty a `command`, so it starts again with an empty folder. */
  async flush(): Promise<void> {
    const { settings, site } = this;
    const method = settings.software && SOFTWARE[settings.software].flushMethod;
    if (method) {
      if (!(await this.client.probe(method))) this.fail('did not answer a flush');
      return;
    }
    if (!settings.software) await this.stop();
    const folder = join(site.folder, CACHE_FOLDER);
    const old = `${folder}-${performance.now()}`;
    await rename(folder, old);
    makeFolder(folder, settings);
    // What stays is removed with the node's folder.
    rm(old, { recursive: true, force: true }).catch(() => undefined);
    if (!settings.software) await this.start();
  }

  /** Lets it end in its own way, which leaves no zombies where nothing reaps orphans. */
  async end(): Promise<void> {
    const children = this.children.splice(0);
    const ended = Promise.all(children.map(endOf));
    for (const child of children) child.kill('SIGTERM');
    await Promise.race([ended, sleep(END_TIMEOUT_MS)]);
  }

  /** Copies the whole lines that its access log has gained into the node's log. */
  copyAccessLog(): void {
    const path = join(this.site.folder, ACCESS_LOG);
    if (!existsSync(path)) return;
    const file = openSync(path, 'r');
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (;;) {
      const read = buffer.subarray(0, readSync(file, buffer, 0, READ_BYTES, this.logOffsetBytes));
      const end = read.lastIndexOf('\n');
      if (end < 0) break;
      this.logOffsetBytes += end + 1;
      const lines = read.toString('utf8', 0, end).split('\n');
      for (const name of [WARM_UP_LOG, ACCESS_LOG]) {
        const own = lines.filter(
          (line) => line.includes(` ${UNMEASURED}.`) === (name === WARM_UP_LOG),
        );
        if (own.length > 0) this.log.write('info', own.join('\n'), { file: name });
      }
    }
    closeSync(file);
  }

  /** A logger that is a process of its own misses what comes before it has attached. */
  private isLogging(): boolean {
    this.copyAccessLog();
    return this.children.length === 1 || this.logOffsetBytes > 0;
  }

  private watch(child: ChildProcess): ChildProcess {
    for (const stream of [child.stdout, child.stderr]) {
      let begun = '';
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.lastWords = (this.lastWords + text).slice(-LAST_WORDS_LENGTH);
        const lines = (begun + text).split('\n');
        begun = lines.pop()!;
        if (lines.length > 0) this.log.write('info', lines.join('\n'), { file: OUTPUT_LOG });
      });
    }
    void endOf(child).then(async (how) => {
      await sleep(LAST_WORDS_MS);
      if (!this.children.includes(child)) return;
      this.fail(child.exitCode === 0 ? `${how}, but must stay in the foreground` : how);
    });
    return child;
  }

  private async stop(): Promise<void> {
    const children = this.children.splice(0);
    const ends = children.map(endOf);
    for (const pid of children.flatMap((child) => familyOf(child.pid!))) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {
        // It has ended already.
      }
    }
    await Promise.all(ends);
  }

  private fail(what: string): never {
    const words = this.lastWords.trim();
    return this.broke(
      `${this.settings.software ?? 'The command'} ${what}.${words && `\n${words}`}`,
    );
  }
}
