// Prints the path of the nats-server that live runs use, after fetching it if none is installed.
import { findBrokerBinary } from '../testbed/engines/nats/broker-binary.js';

console.log(await findBrokerBinary());
