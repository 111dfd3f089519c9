import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Catalog } from '../../../../model/catalog.js';
import { bytesOf, nameOfKey, pathOf, type ObjectName } from '../../../../model/object-name.js';
import { MAX_FRAME_BYTES, syntheticBytes } from '../../../../model/synthetic-video.js';
import type { Priming } from '../../../../services/roles/external/priming.js';
import type { NodeSetup } from '../../../../services/runtime/node-runtime.js';
import {
  UNMEASURED,
  type Abort,
  type ProgramFetch,
  type ProgramPorts,
  type ResponseSink,
} from '../../../../services/runtime/program-ports.js';
import type { Figures } from '../../../../services/runtime/records.js';
import type { ExternalSettings } from '../../../../topology/roles/external.js';
import { messageOf } from '../../../system/run-error.js';
import { requireTrust } from '../../../system/trust.js';
import type { NodeLog } from '../../node-log.js';
import { makeOwnFolder } from '../../processes/own-folder.js';
import { freePort } from '../../programs/install.js';
import { ProgramClient } from './program-client.js';
import { Program } from './program.js';
import { serveUpstream } from './upstream-server.js';

const STANDARD_ERROR = 2;
const PRIMING_CONNECTIONS = 4;
/** A program that has not stored a segment after this many requests is not asked again. */
const MAX_PRIMING_REQUESTS = 4;
const PROGRESS_EVERY_MS = 200;
/** `varnishncsa` writes a line some milliseconds after its request. */
const LOG_DELAY_MS = 150;

/** In plain words, since the controller shows the end of the log. */
function giveUp(reason: string): never {
  writeSync(STANDARD_ERROR, `${reason}\n`);
  return process.exit(1);
}

/** What a node's process lends it when it stands for a real cache: the program, over HTTP. */
export class Sidecar implements ProgramPorts {
  private readonly catalog: Catalog;
  private running: { program: Program; client: ProgramClient } | undefined;
  private handle: ((fetch: ProgramFetch) => Abort) | undefined;
  private stirred = (): void => undefined;
  /** Until the node is ready, the program's fetches are answered at once. These are their URLs. */
  private primingFetches: Set<string> | undefined = new Set();
  /** Requests wait for this, so that none is answered from a cache that should be empty. */
  private flushed = Promise.resolve();
  private primedBytes = 0;

  constructor(
    private readonly setup: NodeSetup,
    private readonly settings: ExternalSettings,
    private readonly log: NodeLog,
  ) {
    this.catalog = new Catalog(setup.world.catalog);
  }

  /** Starts and primes the program. */
  async start(progress: (share: number) => void): Promise<void> {
    const { settings, catalog, log } = this;
    try {
      requireTrust('a real program');
      const upstreamPort = await serveUpstream(catalog, (fetch) => this.serveFetch(fetch));
      const { capacityBytes = 0 } = settings;
      const site = { folder: makeOwnFolder(), port: await freePort(), upstreamPort, capacityBytes };
      const client = new ProgramClient(site.port);
      const program = new Program(settings, site, client, log, giveUp);
      await program.start();
      this.running = { program, client };
      if (this.setup.snapshot) await this.prime(this.setup.snapshot as Priming, progress);
    } catch (error) {
      giveUp(messageOf(error));
    }
  }

  /** Ends the priming. `stirred` is called after each thing that the program does from now on. */
  attach(stirred: () => void): void {
    this.primingFetches = undefined;
    this.stirred = stirred;
  }

  request(object: ObjectName, requestId: string, sink: ResponseSink): Abort {
    let abort: Abort | undefined;
    let isAborted = false;
    void this.flushed.then(() => {
      if (isAborted) return;
      abort = this.get(object, requestId, {
        write: (bytes, freshness) => {
          sink.write(bytes, freshness);
          this.stirred();
        },
        fail: (status, reason) => {
          sink.fail(status, reason);
          this.stirred();
        },
      });
    });
    return () => {
      isAborted = true;
      abort?.();
    };
  }

  serve(handle: (fetch: ProgramFetch) => Abort): void {
    this.handle = handle;
  }

  flush(): void {
    // A node that comes back from a kill is told of past flushes, and is empty anyway.
    if (this.primingFetches) return;
    this.flushed = this.flushed.then(() => this.running!.program.flush());
  }

  status(): Figures {
    const { software = 'command', capacityBytes = null } = this.settings;
    const { primedBytes, running } = this;
    running?.program.copyAccessLog();
    return { software, capacityBytes, primedBytes, programPid: running?.program.pid ?? null };
  }

  /** Before the last report: lets the program answer and log what it has been asked, and ends it. */
  async close(): Promise<void> {
    await sleep(LOG_DELAY_MS);
    await this.running!.program.end();
  }

  private get(object: ObjectName, requestId: string, sink: ResponseSink): Abort {
    const sizeBytes = bytesOf(this.catalog, object);
    return this.running!.client.get(this.pathOf(object), sizeBytes, requestId, sink);
  }

  private pathOf(object: ObjectName): string {
    return pathOf(this.catalog, object, this.setup.world.scenario.media);
  }

  private serveFetch(fetch: ProgramFetch): Abort {
    const { object } = fetch;
    if (this.primingFetches) {
      this.primingFetches.add(this.pathOf(object));
      let offset = 0;
      for (const size = bytesOf(this.catalog, object); offset <= size;) {
        const bytes = Math.min(MAX_FRAME_BYTES, size - offset);
        const data = syntheticBytes(object, object.index, offset, bytes);
        fetch.write(data, (offset += MAX_FRAME_BYTES) > size);
      }
      return () => undefined;
    }
    const abort = this.handle!(fetch);
    this.stirred();
    return () => {
      abort();
      this.stirred();
    };
  }

  private async prime(
    { objects, requests }: Priming,
    progress: (share: number) => void,
  ): Promise<void> {
    let next = 0;
    let toldMs = -Infinity;
    const work = async (): Promise<void> => {
      for (let index = next++; index < objects.length; index = next++) {
        if (performance.now() - toldMs >= PROGRESS_EVERY_MS) {
          toldMs = performance.now();
          progress(index / objects.length);
        }
        const object = nameOfKey(this.catalog, objects[index]!);
        await this.primeWith(object, Math.min(requests[index]!, MAX_PRIMING_REQUESTS));
        this.primedBytes += bytesOf(this.catalog, object);
      }
    };
    await Promise.all(Array.from({ length: PRIMING_CONNECTIONS }, work));
    progress(1);
  }

  /** Asks until it is a hit, but no more often than the warm-up did. */
  private async primeWith(object: ObjectName, requests: number): Promise<void> {
    for (let attempt = 0; attempt < requests; attempt++) {
      let leftBytes = bytesOf(this.catalog, object);
      await new Promise<void>((resolve, reject) => {
        this.get(object, `${UNMEASURED}.priming`, {
          write: (bytes) => {
            if ((leftBytes -= bytes.length) === 0) resolve();
          },
          fail: (_status, reason) => reject(new Error(`In the warm-up the program ${reason}.`)),
        });
      });
      if (!this.primingFetches!.delete(this.pathOf(object))) return;
    }
  }
}
