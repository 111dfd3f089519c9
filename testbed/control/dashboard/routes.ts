import type { IncomingMessage } from 'node:http';
import { describeFault, groupWindows, type FaultWindow } from '../../../topology/fault-schedule.js';
import { formatDuration } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { Run } from '../../engines/run.js';
import { readAsset } from '../../report/charts/page.js';
import { messageOf } from '../../system/run-error.js';
import { METRICS_CONTENT_TYPE, metricsText } from './metrics.js';
import { jsonBody, Refusal } from './requests.js';
import { dashboardPage } from './view.js';
import type { Watch } from './watch.js';

export interface Reply {
  status?: number;
  type: string;
  body: string;
}

function json(body: { message: string; id?: string }): Reply {
  return { type: 'application/json', body: `${JSON.stringify(body)}\n` };
}

function namesOf(run: Run, windows: FaultWindow[]): string {
  const { nodes } = run.experiment.world.scenario;
  return groupWindows(windows)
    .map((fault) => describeFault(nodes, fault))
    .join(', ');
}

/** `route` is the method and the path. */
export async function replyTo(
  route: string,
  request: IncomingMessage,
  run: Run,
  watch: Watch,
): Promise<Reply> {
  switch (route) {
    case 'GET /':
      return { type: 'text/html; charset=utf-8', body: dashboardPage(run.experiment) };
    case 'GET /client.js':
      return {
        type: 'text/javascript; charset=utf-8',
        body: readAsset('control/dashboard/client.js'),
      };
    case 'GET /metrics':
      return { type: METRICS_CONTENT_TYPE, body: metricsText(watch.snapshot()) };
    case 'POST /faults': {
      const fault = run.addFault(await jsonBody(request));
      return json({
        id: fault.id,
        message: `Done: ${namesOf(run, run.windowsOf(fault.id))} at ${formatDuration(fault.atMs)}.`,
      });
    }
    case 'POST /mend': {
      const { id } = await jsonBody(request);
      if (id !== undefined && typeof id !== 'string')
        throw new Refusal(400, 'An id is text, such as "0.0".');
      return json({ message: `Mended: ${namesOf(run, run.mendFault(id)) || 'nothing'}.` });
    }
    default:
      throw new Refusal(404, 'There is GET / and /metrics, and POST /faults and /mend.');
  }
}

export function replyToError(error: unknown): Reply {
  const status = error instanceof Refusal ? error.status : error instanceof InputError ? 400 : 500;
  return { status, ...json({ message: messageOf(error) }) };
}
