// What Streambed must know of a cache program in order to run it.
import { findExecutable, installCommand } from '../../system/programs.js';

/** Servers are installed here, which is often not on a user's PATH. */
const SERVER_FOLDERS = ['/usr/local/sbin', '/usr/sbin', '/sbin', '/opt/homebrew/sbin'];
export const REQUEST_ID_HEADER = 'x-request-id';
/** Below the program's folder. Streambed copies it into the run's logs. */
export const ACCESS_LOG = 'access.log';
/** Below the program's folder. */
export const CACHE_FOLDER = 'cache';

/** Where one life of a program runs. Both ports are on 127.0.0.1. */
export interface Site {
  folder: string;
  port: number;
  upstreamPort: number;
  capacityBytes: number;
}

export type CommandLine = [program: string, ...args: string[]];

export interface Software {
  /** The name of its package, on Debian and in Homebrew. */
  packageName: string;
  programs: string[];
  /** Unless the scenario names another. */
  image: string;
  keepsIn: 'disk' | 'memory';
  configName: string;
  configText(site: Site, own: string): string;
  /** Fails with the program's message if the configuration is bad. */
  testCommand(site: Site): CommandLine;
  /** All stay in the foreground, and run together. */
  commands(site: Site): CommandLine[];
  /** The HTTP method that empties it. Without one, its files are taken away. */
  flushMethod?: string;
}

export function findProgram(name: string): string | undefined {
  return findExecutable(name, SERVER_FOLDERS);
}

/** What to install, if one of its programs is missing. */
export function lackOf({ programs, packageName }: Software): string | undefined {
  const missing = programs.find((name) => findProgram(name) === undefined);
  if (missing === undefined) return undefined;
  const command = installCommand(packageName);
  const how = command ? `it with "${command}"` : `the package ${packageName}`;
  return `${missing} is not installed. Install ${how}.`;
}
