// Other programs on this machine: where one is, and how to get it.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** By a package manager's program: what comes before a package's name. The system's own come first. */
const INSTALLERS = {
  dnf: 'sudo dnf install',
  'apt-get': 'sudo apt-get install',
  zypper: 'sudo zypper install',
  pacman: 'sudo pacman -S',
  apk: 'sudo apk add',
  brew: 'brew install',
  choco: 'choco install',
};

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** On the PATH, or else in one of `moreFolders`. */
export function findExecutable(name: string, moreFolders: string[] = []): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  return [...(process.env.PATH ?? '').split(delimiter), ...moreFolders]
    .filter(Boolean)
    .map((folder) => join(folder, file))
    .find(isExecutable);
}

/** For the package manager that this machine has, if it is a known one. */
export function installCommand(packageName: string): string | undefined {
  const found = Object.entries(INSTALLERS).find(([program]) => findExecutable(program));
  return found && `${found[1]} ${packageName}`;
}
