import type { LinkTrace } from '../../model/links/link-trace.js';
import type { KeyPath, Problem } from '../../topology/input-error.js';
import { parseMahimahi } from '../../topology/mahimahi.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import { findNode, nodesOfRole, type TraceSetting } from '../../topology/scenario.js';
import type { Draft } from '../../topology/schema.js';
import { readText } from '../system/text.js';
import { blaming, type Supplier } from './supplier.js';

/** About an hour at 25 Mbit/s. Every node gets a copy. */
const MAX_TRACE_BYTES = 64_000_000;

function traceSettingsOf(draft: Draft): { at: KeyPath; setting: TraceSetting }[] {
  const lines = [
    ...draft.links.map((line, index) => ({ at: ['links', index, 'trace'], line })),
    ...nodesOfRole<CommunitySettings>(draft, 'community').map(({ name, settings }) => ({
      at: ['nodes', name, 'access', 'trace'],
      line: settings.access,
    })),
  ];
  return lines.flatMap(({ at, line }) =>
    [line?.traces?.down, line?.traces?.up].flatMap((setting) => (setting ? [{ at, setting }] : [])),
  );
}

/** The links that carry a cluster's video are derived from these, and two traces do not add up. */
function checkCoordinators(draft: Draft): Problem[] {
  const message =
    'Video goes round a coordinator, so this trace would not hold it. ' +
    "Put it on a community's access, or on the links to the members.";
  return draft.links.flatMap(({ between, traces }, index) =>
    traces && between.some((name) => findNode(draft, name)?.role === 'coordinator')
      ? [{ path: ['links', index, 'trace'], message }]
      : [],
  );
}

/** Reads the traces of links and last miles, each file once. */
export const supply: Supplier = async (draft, source) => {
  source.refuse(checkCoordinators(draft));
  const traces = new Map<string, LinkTrace>();
  for (const { at, setting } of traceSettingsOf(draft)) {
    const { path } = setting;
    const read = (): LinkTrace => parseMahimahi(readText(path, MAX_TRACE_BYTES), path);
    if (!traces.has(path)) traces.set(path, await blaming(source, at, read));
  }
  return {
    fill(final) {
      for (const { setting } of traceSettingsOf(final)) setting.timesMs = traces.get(setting.path);
    },
  };
};
