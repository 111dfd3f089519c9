// Lays out a program's folder, and says how to start it there.
import { spawnSync, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { ExternalSettings, SoftwareName } from '../../../topology/roles/external.js';
import { nginx } from './nginx.js';
import {
  CACHE_FOLDER,
  findProgram,
  lackOf,
  type CommandLine,
  type Site,
  type Software,
} from './software.js';
import { varnish } from './varnish.js';

export const SOFTWARE: Record<SoftwareName, Software> = { nginx, varnish };

const NOBODY = 65_534;
const TEST_TIMEOUT_MS = 60_000;
/** Varnish prints all the C that it has made. */
const TEST_OUTPUT_BYTES = 2 ** 26;

export interface Launch {
  commands: CommandLine[];
  options: SpawnOptions;
  config?: { name: string; text: string };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** nginx and Varnish never get root. A `command` runs as the user who wrote it. */
function ownerOf({ software }: ExternalSettings): { uid: number; gid: number } | undefined {
  return software && process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
}

export function makeFolder(path: string, settings: ExternalSettings): void {
  const owner = ownerOf(settings);
  mkdirSync(path, { recursive: true });
  chmodSync(path, 0o755);
  if (owner) chownSync(path, owner.uid, owner.gid);
}

const located = ([name, ...args]: CommandLine): CommandLine => [findProgram(name)!, ...args];

function quoted(text: string): string {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function launchOfCommand({ command, cwd, capacityBytes }: ExternalSettings, site: Site): Launch {
  const values = new Map([
    ['port', String(site.port)],
    ['upstream', `http://127.0.0.1:${site.upstreamPort}`],
    ['upstream_port', String(site.upstreamPort)],
    ['folder', join(site.folder, CACHE_FOLDER)],
  ]);
  if (capacityBytes !== undefined) values.set('capacity', String(Math.round(capacityBytes)));
  const filled = (text: string, write = (value: string): string => value): string =>
    text.replace(/(?<!\$)\{(\w+)\}/g, (whole, name: string) =>
      values.has(name) ? write(values.get(name)!) : whole,
    );
  const line =
    typeof command === 'string'
      ? ['/bin/sh', '-c', filled(command, quoted)]
      : command!.map((word) => filled(word));
  const env = Object.fromEntries(
    [...values].map(([name, value]) => [`STREAMBED_${name.toUpperCase()}`, value]),
  );
  return { commands: [line as CommandLine], options: { cwd, env } };
}

/** Writes the configuration. Throws if the software is not installed. */
export function install(settings: ExternalSettings, site: Site): Launch {
  makeFolder(site.folder, settings);
  makeFolder(join(site.folder, CACHE_FOLDER), settings);
  if (settings.software === undefined) return launchOfCommand(settings, site);
  const software = SOFTWARE[settings.software];
  const lack = lackOf(software);
  if (lack) throw new Error(lack);
  const config = {
    name: software.configName,
    text: software.configText(site, settings.config ?? ''),
  };
  writeFileSync(join(site.folder, config.name), config.text);
  chmodSync(join(site.folder, config.name), 0o644);
  const options = { cwd: site.folder, ...ownerOf(settings) };
  return { commands: software.commands(site).map(located), options, config };
}

/** What the software has against its configuration, in its own words. */
export function objectionToConfig(settings: ExternalSettings, site: Site): string | undefined {
  const { options } = install(settings, site);
  const [program, ...args] = located(SOFTWARE[settings.software!].testCommand(site));
  const { status, stderr, error } = spawnSync(program, args, {
    ...options,
    encoding: 'utf8',
    timeout: TEST_TIMEOUT_MS,
    maxBuffer: TEST_OUTPUT_BYTES,
  });
  if (status === 0) return undefined;
  const message = error?.message ?? stderr.replaceAll(`${site.folder}/`, '').trim();
  return `${settings.software!} refuses this:\n${message}`;
}
