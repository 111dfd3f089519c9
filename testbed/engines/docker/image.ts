import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { programNodesOf } from '../../../topology/roles/external.js';
import type { Scenario } from '../../../topology/scenario.js';
import { PACKAGE_ROOT, packageVersion } from '../../system/paths.js';
import { SOFTWARE } from '../programs/install.js';
import { packageDigest } from './package-copy.js';

export const DOCKERFILE = 'docker/Dockerfile';

export interface ImageSource {
  tag: string;
  /** The root of the package, or of a copy of it, from the project's folder. */
  context: string;
}

/** The Dockerfile's arguments, each with its default and the variable that replaces it. */
export function baseImages(): { argument: string; variable: string; fallback: string }[] {
  const dockerfile = readFileSync(join(PACKAGE_ROOT, DOCKERFILE), 'utf8');
  return [...dockerfile.matchAll(/^ARG (\w+)=(\w\S*)/gm)].map(([, argument, fallback]) => ({
    argument: argument!,
    variable: `STREAMBED_${argument!}`,
    fallback: fallback!,
  }));
}

/** An image built from a copy of this package in `image/`. The tag changes with what is in it. */
export function imageOfThisPackage(): ImageSource {
  const bases = baseImages().map(({ variable }) => process.env[variable] ?? '');
  const digest = createHash('sha256')
    .update([packageDigest(), ...bases].join(' '))
    .digest('hex');
  return { tag: `streambed:${packageVersion()}-${digest.slice(0, 12)}`, context: './image' };
}

/** By node, for those that run a real cache: the image that has it, and that image with Streambed added. */
export function cacheImagesOf(
  scenario: Scenario,
  own: ImageSource,
): Map<string, { base: string; tag: string }> {
  return new Map(
    programNodesOf(scenario).flatMap(({ name, settings: { image, software } }) => {
      const base = image ?? (software && SOFTWARE[software].image);
      if (base === undefined) return [];
      const digest = createHash('sha256').update(base).digest('hex');
      return [[name, { base, tag: `${own.tag}-${digest.slice(0, 8)}` }]];
    }),
  );
}
