/** The chance that a span of time sees at least one request. It stays exact for rare requests. */
export function chanceOfRequest(requestsPerTime: number, span: number): number {
  return -Math.expm1(-requestsPerTime * span);
}
