import { execFileSync } from 'node:child_process';
import { chromium, type Browser } from 'playwright-core';

const FIND_CHROMIUM =
  'command -v chromium || command -v chromium-browser || command -v google-chrome';
const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';

/** The one on the PATH, which can reach nothing but this machine. */
export function launchChromium(): Promise<Browser> {
  const executablePath = execFileSync('sh', ['-c', FIND_CHROMIUM], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: [LOOPBACK_ONLY] });
}
