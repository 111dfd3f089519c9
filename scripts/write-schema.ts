// Writes the JSON Schema that editors use, and the library's type. A test fails when one is out of date.
import { writeFileSync } from 'node:fs';
import { scenarioJsonSchema } from '../topology/schema.js';
import { SCENARIO_TYPE_FILE, scenarioTypeText } from './scenario-type.js';

writeFileSync('scenario.schema.json', `${JSON.stringify(scenarioJsonSchema(), null, 2)}\n`);
writeFileSync(SCENARIO_TYPE_FILE, await scenarioTypeText());
