import { evaluate } from '../own-policy/evaluate.js';

/** An agent sets this for its nodes, unless its owner lets scenarios bring code of their own. */
export const NO_OWN_CODE_VARIABLE = 'STREAMBED_NO_OWN_CODE';

export function evaluateIfAllowed(code: string): unknown {
  if (!process.env[NO_OWN_CODE_VARIABLE]) return evaluate(code);
  throw new Error(
    "This host's agent runs only Streambed's own code. Start it with --allow-own-policies.",
  );
}
