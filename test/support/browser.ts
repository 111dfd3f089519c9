import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** Undefined where the PATH has no Chromium. */
export const chromiumPath = NAMES.flatMap((name) =>
  (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)),
).find((path) => existsSync(path));

const MISSING = `None of ${NAMES.join(', ')} is on the PATH.`;

/** For `describe.skipIf`. It prints its reason, and is never true in CI, where the tests must run. */
export function lacksBrowser() {
  if (chromiumPath !== undefined || process.env.CI) return false;
  process.stderr.write(`Skipping the browser tests. ${MISSING}\n`);
  return true;
}

/** The caller closes it. No host name resolves, so pages reach only 127.0.0.1 and localhost. */
export function launchBrowser(args: string[] = []) {
  if (chromiumPath === undefined) throw new Error(MISSING);
  const loopbackOnly =
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';
  return chromium.launch({ executablePath: chromiumPath, args: [loopbackOnly, ...args] });
}
