// Writes the JSON Schema that editors use. A test fails when the published one is out of date.
import { writeFileSync } from 'node:fs';
import { scenarioJsonSchema } from '../topology/schema.js';

writeFileSync('scenario.schema.json', `${JSON.stringify(scenarioJsonSchema(), null, 2)}\n`);
