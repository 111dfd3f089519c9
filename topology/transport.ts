import * as z from 'zod';
import {
  CONGESTION_CONTROLS,
  DEFAULT_TCP,
  type CongestionName,
  type TcpSettings,
} from '../model/tcp/settings.js';
import { isContainer } from './container.js';
import { oneOf, section, timeMs, whole } from './fields.js';

/** As a file has it. The settings that it leaves out are those of the scenario, or the defaults. */
export type TransportChoice = 'ideal' | Partial<TcpSettings>;

const nameSchema = oneOf(['ideal', 'tcp']).transform((name): TransportChoice =>
  name === 'ideal' ? name : {},
);

const tcpSchema = section({
  congestion: oneOf(Object.keys(CONGESTION_CONTROLS) as CongestionName[]).optional(),
  tls: z
    .boolean({ error: 'Expected true or false.' })
    .optional()
    .describe('The handshake takes one more round trip, and carries a certificate.'),
  initialWindow: whole(1, 1000).optional().describe('In packets.'),
  keepAlive: timeMs('0s', '1h')
    .optional()
    .describe('How long an idle connection is kept. With 0s every request opens one.'),
  slowStartAfterIdle: z
    .boolean({ error: 'Expected true or false.' })
    .optional()
    .describe(
      'As in Linux, an idle connection loses its window. Video servers often turn this off.',
    ),
}).transform(({ initialWindow, keepAlive, ...rest }): TransportChoice => {
  const given = { ...rest, initialWindowPackets: initialWindow, keepAliveMs: keepAlive };
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
});

/** Not a union, whose error would not say which setting is wrong. */
export const transportSchema: z.ZodType<TransportChoice> = z
  .unknown()
  .transform((input, context) => {
    const { data, error } = (isContainer(input) ? tcpSchema : nameSchema).safeParse(input);
    for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
    return data ?? z.NEVER;
  })
  .meta({
    description: 'ideal, tcp, or the settings of tcp.',
    anyOf: [nameSchema, tcpSchema].map((schema) => ({
      ...z.toJSONSchema(schema, { io: 'input' }),
      $schema: undefined,
    })),
  });

export function tcpOf(choice: TransportChoice, inherited = DEFAULT_TCP): TcpSettings | undefined {
  return choice === 'ideal' ? undefined : { ...inherited, ...choice };
}

export function describeTransport(tcp: TcpSettings | undefined): string {
  return tcp ? `tcp (${tcp.congestion}${tcp.tls ? ', TLS' : ''})` : 'ideal';
}
