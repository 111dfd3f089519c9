// What Streambed must know of a cache program in order to run it.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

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
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...SERVER_FOLDERS];
  return folders
    .filter((folder) => folder !== '')
    .map((folder) => join(folder, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}

/** What to install, if one of its programs is missing. */
export function lackOf({ programs, packageName }: Software): string | undefined {
  const missing = programs.find((name) => findProgram(name) === undefined);
  return (
    missing &&
    `${missing} is not installed. Install it with "sudo apt-get install ${packageName}" ` +
      `or "brew install ${packageName}".`
  );
}
