import { statSync } from 'node:fs';
import { PROJECT_PATH } from '../engines/docker/layout.js';

/** A project cannot know who will run it, so its controller starts as root to become the owner of its folder. */
export function enterProject(): void {
  if (process.getuid!() === 0) {
    const { uid, gid } = statSync(PROJECT_PATH);
    process.setgroups!([]);
    process.setgid!(gid);
    process.setuid!(uid);
  }
  process.chdir(PROJECT_PATH);
}
