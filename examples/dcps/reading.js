// The type that these examples share. `starling idl` generates the same from IDL.
import { t, typeSupport } from 'starling-dds/xtypes';

export const Reading = typeSupport(
  t.struct('Reading', [
    { name: 'sensor', type: t.string(), key: true },
    { name: 'celsius', type: t.float64 },
  ]),
);

// On this host alone. Leave out `localhostOnly` to join the network.
export const domain = { domainId: Number(process.env.DOMAIN_ID ?? 0), localhostOnly: true };
