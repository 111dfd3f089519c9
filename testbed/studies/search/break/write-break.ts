import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { formatCount } from '../../../../topology/format.js';
import { scenarioText, writeWhole } from '../../../results/run-folder.js';
import { makeFolder } from '../../../system/writing.js';
import type { Order } from '../../sweep/order.js';
import { FINDINGS_FOLDER, type BreakAnswer, type Progress } from './answer.js';
import { verdictOf } from './wording.js';

/** Whatever else the user has put beside them stays. */
function earlierFindings(folder: string): string[] {
  return existsSync(folder)
    ? readdirSync(folder).filter((name) => /^\d+-[^.]*\.yaml$/.test(name))
    : [];
}

/** In place of what an earlier command wrote. */
export async function writeBreak(
  folder: string,
  progress: Progress,
  answer: BreakAnswer,
  scenarios: Map<string, Order>,
): Promise<void> {
  const findings = join(folder, FINDINGS_FOLDER);
  for (const name of earlierFindings(findings)) rmSync(join(findings, name));
  if (scenarios.size > 0) makeFolder(findings);
  for (const [path, { scenario }] of scenarios)
    writeWhole(findings, basename(path), scenarioText(scenario));
  const { writeSearchPage } = await import('../search-page.js');
  const { sectionsOf } = await import('./sections.js');
  writeSearchPage(folder, answer, {
    title: `Breaking ${progress.plan.sample.world.scenario.name}`,
    intro: `${formatCount(answer.runs)} runs on the sim engine`,
    verdict: verdictOf(answer),
    parts: sectionsOf(progress, answer),
  });
}
