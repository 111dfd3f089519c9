import { InputError, type KeyPath, type Problem } from '../../../topology/input-error.js';
import { expandLinks } from '../../../topology/node-links.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import {
  findNode,
  nodesOfRole,
  type LinkSettings,
  type LinkTraces,
} from '../../../topology/scenario.js';
import type { Draft } from '../../../topology/schema.js';
import { isFolder } from '../../system/paths.js';
import { blaming, type Supplier } from '../supplier.js';
import { LinkTraceFiles } from './files.js';

interface Written {
  at: KeyPath;
  link: LinkSettings;
}

function linksOf({ links, nodeLinks }: Draft): Written[] {
  return [
    ...links.map((link, index) => ({ at: ['links', index, 'trace'], link })),
    ...nodeLinks.map(({ node, key, link }) => ({ at: ['nodes', node, key, 'trace'], link })),
  ];
}

function lastMilesOf(draft: Draft): Written[] {
  return nodesOfRole<CommunitySettings>(draft, 'community').flatMap(({ name, settings }) =>
    (settings.access ?? []).map((link, index, mix) => ({
      at: ['nodes', name, 'access', ...(mix.length > 1 ? [index] : []), 'trace'],
      link,
    })),
  );
}

function readForLink(files: LinkTraceFiles, { down, up }: LinkTraces): LinkTraces {
  const folder = [down, up].find((setting) => setting && isFolder(setting.path));
  if (!folder) return { down: down && files.read(down, 'down'), up: up && files.read(up, 'up') };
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

function choicesOf(files: LinkTraceFiles, { traces }: LinkSettings): LinkSettings['traces'][] {
  return !traces || traces.down?.isBuiltIn ? [traces] : files.readChoices(traces);
}

/** Reads the traces of links and last miles. A last mile with a folder becomes one for each trace. */
export const supply: Supplier = async (draft, source) => {
  source.refuse(checkCoordinators(draft));
  const files = new LinkTraceFiles();
  for (const { at, link } of linksOf(draft)) {
    await blaming(source, at, () => link.traces && readForLink(files, link.traces));
  }
  for (const { at, link } of lastMilesOf(draft)) {
    await blaming(source, at, () => choicesOf(files, link));
  }
  return {
    warnings: files.warnings(),
    fill(final) {
      for (const { link } of linksOf(final)) link.traces &&= readForLink(files, link.traces);
      for (const { settings } of nodesOfRole<CommunitySettings>(final, 'community')) {
        settings.access = settings.access?.flatMap((link) => {
          const choices = choicesOf(files, link);
          return choices.map((traces) => ({ ...link, traces, share: link.share / choices.length }));
        });
      }
    },
  };
};
