import { InputError, type KeyPath, type Problem } from '../../topology/input-error.js';
import { expandLinks } from '../../topology/node-links.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import {
  findNode,
  nodesOfRole,
  type LinkSettings,
  type LinkTraces,
} from '../../topology/scenario.js';
import type { Draft } from '../../topology/schema.js';
import { LinkTraceFiles, isFolder } from './link-trace-files.js';
import { blaming, type Supplier } from './supplier.js';

interface Written {
  at: KeyPath;
  line: LinkSettings;
}

function linksOf({ links, nodeLinks }: Draft): Written[] {
  return [
    ...links.map((line, index) => ({ at: ['links', index, 'trace'], line })),
    ...nodeLinks.map(({ node, key, link }) => ({ at: ['nodes', node, key, 'trace'], line: link })),
  ];
}

function lastMilesOf(draft: Draft): Written[] {
  return nodesOfRole<CommunitySettings>(draft, 'community').flatMap(({ name, settings }) =>
    (settings.access ?? []).map((line, index, mix) => ({
      at: ['nodes', name, 'access', ...(mix.length > 1 ? [index] : []), 'trace'],
      line,
    })),
  );
}

function readForLink(files: LinkTraceFiles, { down, up }: LinkTraces): LinkTraces {
  const folder = [down, up].find((setting) => setting && isFolder(setting.path));
  if (!folder) return { down: down && files.read(down.path), up: up && files.read(up.path) };
  throw new InputError(
    `${folder.path} is a folder, and a link follows one trace. Name a file in it, or give the folder to a community's access.`,
  );
}

/** The links that carry a cluster's video are derived from these, and two traces do not add up. */
function checkCoordinators(draft: Draft): Problem[] {
  const message =
    'Video goes round a coordinator, so this trace would not hold it. ' +
    "Put it on a community's access, or on the links to the members.";
  return expandLinks(draft).flatMap(({ link: { between, traces }, at }) =>
    traces && between.some((name) => findNode(draft, name)?.role === 'coordinator')
      ? [{ path: [...at, 'trace'], message }]
      : [],
  );
}

/** Reads the traces of links and last miles. A last mile with a folder becomes one for each trace. */
export const supply: Supplier = async (draft, source) => {
  source.refuse(checkCoordinators(draft));
  const files = new LinkTraceFiles();
  for (const { at, line } of linksOf(draft)) {
    await blaming(source, at, () => line.traces && readForLink(files, line.traces));
  }
  for (const { at, line } of lastMilesOf(draft)) {
    await blaming(source, at, () => line.traces && files.readChoices(line.traces));
  }
  return {
    warnings: files.warnings(),
    fill(final) {
      for (const { line } of linksOf(final)) line.traces &&= readForLink(files, line.traces);
      for (const { settings } of nodesOfRole<CommunitySettings>(final, 'community')) {
        settings.access = settings.access?.flatMap((line) => {
          const choices = line.traces ? files.readChoices(line.traces) : [undefined];
          return choices.map((traces) => ({ ...line, traces, share: line.share / choices.length }));
        });
      }
    },
  };
};
