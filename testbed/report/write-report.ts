import { join } from 'node:path';
import { InputError } from '../../topology/input-error.js';
import type { Result } from '../results/result.js';
import { writeWhole } from '../results/run-folder.js';
import { messageOf } from '../system/run-error.js';
import { reasonOf } from '../system/text.js';

const REPORT_FILE = 'report.html';

/** Gives the report's path. The drawing libraries are loaded only now. */
export async function writeReport(folder: string, result: Result): Promise<string> {
  const { renderReport } = await import('./render.js');
  const text = renderReport(result);
  const path = join(folder, REPORT_FILE);
  try {
    writeWhole(folder, REPORT_FILE, text);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${reasonOf(error)}.`);
  }
  return path;
}

/** For the end of a run, whose results and exit status must not depend on its report. */
export async function writeReportOrWarn(folder: string, result: Result): Promise<void> {
  try {
    await writeReport(folder, result);
  } catch (error) {
    console.error(
      `The results are saved, but there is no report. ${messageOf(error)}\n` +
        `To try again: streambed report ${folder}`,
    );
  }
}
