import { runScenario } from '../../testbed/index.js';

/** Runs a scenario, and keeps its viewers' rows and each node's `GET`s in the order of their arrival. */
export async function runLogged(scenario, set = {}, engine = 'sim') {
  const [rows, log] = [[], []];
  const result = await runScenario(scenario, {
    engine,
    set,
    onRequest: (row) => rows.push(row),
    onExchange: (row) => log.push(row),
  });
  log.sort((a, b) => a.timeMs - b.timeMs);
  const at = (node) => log.filter((row) => row.node === node && row.method === 'GET');
  return { result, totals: result.totals, nodes: result.nodes, rows, at };
}
