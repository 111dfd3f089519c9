import { AdaptiveCache } from './adaptive/adaptive-cache.js';
import type { ProxyPolicy } from './proxy-cache.js';
import { ThesisCache } from './thesis-cache.js';
import { lrlfu, lruI } from './valuation.js';

export const proxyPolicies = {
  lrlfu: (setup) => new ThesisCache(setup, lrlfu),
  'lru-i': (setup) => new ThesisCache(setup, lruI),
  adaptive: (setup) => new AdaptiveCache(setup),
} satisfies Record<string, ProxyPolicy>;

export type ProxyPolicyName = keyof typeof proxyPolicies;
