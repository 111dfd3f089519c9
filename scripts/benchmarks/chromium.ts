import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';

const FIND_CHROMIUM =
  'command -v chromium || command -v chromium-browser || command -v google-chrome';
const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
const PAGE = '<!doctype html><title>Player</title><video id="video" muted autoplay></video>';

/** Opens a page that has a `video`, and the script at this path. */
export type OpenPage = (scriptPath: string) => Promise<Page>;

/** Lends a scratch folder, and the Chromium on the PATH, which can reach nothing but this machine. */
export async function withChromium<Value>(
  use: (folder: string, openPage: OpenPage) => Promise<Value>,
): Promise<Value> {
  const executablePath = execFileSync('sh', ['-c', FIND_CHROMIUM], { encoding: 'utf8' }).trim();
  const folder = mkdtempSync(join(tmpdir(), 'streambed-players-'));
  const html = join(folder, 'player.html');
  let browser: Browser | undefined;
  try {
    writeFileSync(html, PAGE);
    browser = await chromium.launch({ executablePath, args: [LOOPBACK_ONLY] });
    return await use(folder, async (path) => {
      const page = await browser!.newPage();
      await page.goto(`file://${html}`);
      await page.addScriptTag({ path });
      return page;
    });
  } finally {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
