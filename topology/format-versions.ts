/** The keys are the same in every version of the scenario format. Only these defaults differ. */
export const DEFAULTS = {
  1: {
    transport: 'ideal',
    queue: '16MiB',
    unit: 'video',
    delayedAfter: '150ms',
    fallbackLink: 'local',
  },
  2: {
    transport: 'tcp',
    queue: '100ms',
    unit: 'segment',
    delayedAfter: '2s',
    fallbackLink: 'like the parent',
  },
} as const;

export type FormatVersion = keyof typeof DEFAULTS;

export const FORMAT_VERSIONS = [1, 2] as const;
export const LATEST_VERSION = 2;
