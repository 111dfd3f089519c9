import { describeEngineContract } from '../support/engine-contract.js';

describeEngineContract('sim', 2.5);
