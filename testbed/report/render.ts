import { formatCount, formatDuration } from '../../topology/format.js';
import type { Result } from '../results/result.js';
import { messageOf } from '../system/run-error.js';
import { markup, type Content } from './charts/markup.js';
import { htmlDocument, pageHeader, panelSection, section } from './charts/page.js';
import { detailsSection } from './details.js';
import { keyFigures, verdictBanner, verdictOf } from './headline.js';
import { lastMileSection } from './last-miles.js';
import { ROLE_PANELS, type RolePanels } from './panels/index.js';
import { playersSection } from './players.js';
import { serversSection } from './servers.js';
import { slowestStartsSection } from './slowest-starts.js';
import { timelineSection } from './timeline.js';
import { topologySection } from './topology.js';
import { endingsSection, prefixSection, startupSection } from './viewers.js';

/** A role's figures are not checked on reading, and damage there should cost only its panels. */
function roleSections(panelsOf: RolePanels, result: Result): Content {
  try {
    return panelsOf(result).map(panelSection);
  } catch (error) {
    const cause = `A role’s figures in result.json are incomplete: ${messageOf(error)}`;
    return section('A panel could not be drawn', cause, false);
  }
}

/** The whole of report.html. It depends on nothing but the result, so it can be made again. */
export function renderReport(result: Result): string {
  const { name, engine, seed, totals, measuredMs, streambedVersion } = result;
  const intro =
    `${formatCount(totals.requests)} requests in ${formatDuration(measuredMs)} of model time, ` +
    `on the ${engine} engine with seed ${seed}`;
  const hasRequests = totals.requests > 0;
  const body = [
    pageHeader(name, intro),
    verdictBanner(verdictOf(result), result),
    hasRequests && keyFigures(result),
    topologySection(result),
    startupSection(result),
    hasRequests && prefixSection(result),
    endingsSection(result),
    lastMileSection(result),
    playersSection(result),
    ROLE_PANELS.map((panelsOf) => roleSections(panelsOf, result)),
    serversSection(result),
    timelineSection(result),
    slowestStartsSection(result),
    detailsSection(result),
    markup`<footer>Measured by Streambed ${streambedVersion}. To repeat this run:
      <code>streambed run scenario.yaml --engine ${engine}</code></footer>`,
  ];
  return htmlDocument(name, body, { styleSheets: ['report/report.css'] });
}
