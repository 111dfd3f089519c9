/** An agent sets this for its nodes, unless its owner trusts whoever can reach the broker. */
export const DISTRUST_VARIABLE = 'STREAMBED_DISTRUST_SCENARIOS';

/** Guards the things by which a scenario reaches beyond Streambed's own roles. */
export function requireTrust(
  what: 'code of its own' | 'files of this machine' | 'a real program',
): void {
  if (!process.env[DISTRUST_VARIABLE]) return;
  throw new Error(`The scenario uses ${what}, which needs an agent with --trust-scenarios.`);
}
