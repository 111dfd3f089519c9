import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { composeProjects } from './compose-projects.js';

for (const [path, text] of await composeProjects()) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}
