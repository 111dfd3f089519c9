import type { LinkTrace } from '../../model/links/link-trace.js';
import type { KeyPath } from '../../topology/input-error.js';
import { parseMahimahi } from '../../topology/mahimahi.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import { nodesOfRole } from '../../topology/scenario.js';
import type { Draft } from '../../topology/schema.js';
import type { TraceSetting } from '../../topology/link-traces.js';
import { blaming, type Supplier } from './supplier.js';
import { readText } from './text.js';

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

/** Reads the traces of links and last miles, each file once. */
export const supply: Supplier = async (draft, source) => {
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
