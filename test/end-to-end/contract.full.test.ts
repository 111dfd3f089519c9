import { describeEngineContract } from '../support/engine-contract.js';

describeEngineContract('live', 100);
