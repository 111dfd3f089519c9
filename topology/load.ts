import type * as z from 'zod';
import { blockScaleOf, type SuppliedCatalog } from './catalog-schema.js';
import { checkNodes } from './check-nodes.js';
import { checkFaultTargets, checkLinkEntries } from './check-references.js';
import { completeScenario } from './complete.js';
import { isContainer } from './container.js';
import { findFileSettings, type FileSetting } from './file-settings.js';
import { FORMAT_VERSIONS, LATEST_VERSION, type FormatVersion } from './format-versions.js';
import { objectionToName } from './groups.js';
import type { Problem } from './input-error.js';
import { checkNodeLinks, expandLinks } from './node-links.js';
import { resolveUpstreams } from './resolve-upstreams.js';
import { ROLE_SPECS, specOf } from './roles/index.js';
import type { Complain, RoleSpec } from './roles/role-spec.js';
import type { Scenario } from './scenario.js';
import { NOMINAL_SCALE, ONE_RUN_LENGTH, scenarioSchema, type Draft } from './schema.js';
import { checkServers } from './servers.js';
import type { ScenarioSource } from './source.js';

export function problemsOf(error: z.ZodError | undefined): Problem[] {
  const problems = (error?.issues ?? []).map((issue) => {
    const unknownKeys = issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
    const path = [...issue.path.map(String), ...unknownKeys];
    return { path, message: issue.message, isUnknownKey: unknownKeys.length > 0 };
  });
  // A misspelt key is the cause, and the key that is then missing only its symptom.
  return problems.sort((a, b) => Number(b.isUnknownKey) - Number(a.isUnknownKey));
}

/** To build the schemas of all roles takes longer than to check a scenario. Every tree has an origin. */
function specsNamedIn(nodes: unknown): RoleSpec[] {
  const entries = Object.values(isContainer(nodes) ? nodes : {});
  const named = new Set(['origin', ...entries.map((node) => isContainer(node) && node.role)]);
  return ROLE_SPECS.filter(({ name }) => named.has(name));
}

/** A version that is not known is reported with the file's other problems. */
function versionOf({ version }: { version?: unknown }): FormatVersion {
  return FORMAT_VERSIONS.find((known) => known === version) ?? LATEST_VERSION;
}

function checkNames(nodes: unknown): Problem[] {
  return Object.keys(isContainer(nodes) ? nodes : {}).flatMap((name) => {
    const message = objectionToName(name);
    return message === undefined ? [] : [{ path: ['nodes', name], message }];
  });
}

function checkRoles(scenario: Scenario): Problem[] {
  const problems: Problem[] = [];
  for (const node of scenario.nodes) {
    const complain: Complain = (path, message) => {
      problems.push({ path: ['nodes', node.name, ...path], message });
    };
    specOf(node).check?.(node, scenario, complain, ROLE_SPECS);
  }
  return problems;
}

/** The settings that name a file or a folder, with their paths as they stand in the source. */
export function fileSettingsOf({ data }: ScenarioSource): FileSetting[] {
  const scale = blockScaleOf(data.catalog, 'pending') ?? NOMINAL_SCALE;
  return findFileSettings(
    scenarioSchema(scale, versionOf(data), specsNamedIn(data.nodes), 'pending'),
    data,
  );
}

/** Checks each setting, and that the nodes form a tree. Throws `InputError`. */
export function draftScenario(source: ScenarioSource, supplied?: SuppliedCatalog): Draft {
  const { data } = source;
  source.linkPlaces = [];
  const scale = blockScaleOf(data.catalog, supplied);
  const schema = scenarioSchema(
    scale ?? NOMINAL_SCALE,
    versionOf(data),
    specsNamedIn(data.nodes),
    supplied,
  );
  // It is used once, which does not repay compiling it.
  const parsed = schema.safeParse(data, { jitless: true });
  // Without a sound block, a range that counts blocks says nothing.
  const problems = problemsOf(parsed.error).filter(
    ({ message }) => scale !== undefined || !/out of range.*blocks\.$/.test(message),
  );
  source.refuse([...checkNames(data.nodes), ...problems]);
  const draft = parsed.data!;
  source.refuse(resolveUpstreams(draft));
  source.refuse(checkNodes(draft));
  for (const node of draft.nodes) specOf(node).fillIn?.(node, draft, data);
  source.refuse(checkNodeLinks(draft));
  const links = expandLinks(draft);
  source.linkPlaces = links.map(({ at }) => at);
  return { ...draft, links: links.map(({ link }) => link) };
}

/** Checks a scenario in stages, each of which relies on the one before. Throws `InputError`. */
export function loadScenario(source: ScenarioSource, draft = draftScenario(source)): Scenario {
  const { fileName } = source;
  // Not the schema's rule, because a trace may have said by now how long the run is.
  if ((draft.run.requests ?? draft.run.durationMs) === undefined) {
    source.refuse([{ path: ['run'], message: ONE_RUN_LENGTH }]);
  }
  const scenario = completeScenario(draft, fileName.replace(/^.*[\\/]|\.[^.]*$/g, ''));
  source.refuse([...checkRoles(scenario), ...checkServers(scenario)]);
  source.refuse([...checkLinkEntries(draft.links, scenario), ...checkFaultTargets(scenario)]);
  return scenario;
}
