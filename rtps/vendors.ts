import type { ParticipantData } from './contract.js';

/** Those whose ways the engine must know. */
export type Implementation = 'starling' | 'cyclone' | 'fast-dds' | 'opendds' | 'connext' | 'other';

/** Starling has no vendor id yet, so its participants announce this property. */
export const STARLING_PROPERTY = { name: 'starling.engine', value: '1' };

/** The ids that the OMG has assigned. */
const vendors = new Map<number, [name: string, implementation?: Implementation]>([
  [0x0101, ['RTI Connext DDS', 'connext']],
  [0x0102, ['OpenSplice DDS']],
  [0x0103, ['OpenDDS', 'opendds']],
  [0x0104, ['MilDDS']],
  [0x0105, ['InterCOM DDS']],
  [0x0106, ['CoreDX DDS']],
  [0x010a, ['RTI Connext DDS Micro']],
  [0x010f, ['Fast DDS', 'fast-dds']],
  [0x0110, ['Cyclone DDS', 'cyclone']],
  [0x0111, ['GurumDDS']],
  [0x0112, ['RustDDS']],
  [0x0113, ['ZRDDS']],
  [0x0114, ['Dust DDS']],
  [0x0115, ['Safe DDS']],
]);

type Identity = Pick<ParticipantData, 'vendorId' | 'properties'>;

export function implementationOf({ vendorId, properties }: Identity): Implementation {
  if (vendorId === 0 && properties.some(({ name }) => name === STARLING_PROPERTY.name)) return 'starling';
  return vendors.get(vendorId)?.[1] ?? 'other';
}

export function vendorName(participant: Identity): string {
  if (implementationOf(participant) === 'starling') return 'Starling DDS';
  const { vendorId } = participant;
  return vendors.get(vendorId)?.[0] ?? `vendor 0x${vendorId.toString(16).padStart(4, '0')}`;
}

/**
 * Equal for the participants of one Cyclone DDS process, and undefined for other vendors. All its readers
 * share their state for each of our writers, so what one is told to skip, the others skip too.
 */
export function processOf(data: ParticipantData): string | undefined {
  if (implementationOf(data) !== 'cyclone') return undefined;
  return data.metatrafficUnicast.map(({ address, port }) => `${address} ${port}`).join() || data.prefix;
}

/** Whether two participants are one, or are in one Cyclone DDS process. */
export function shareDiscovery(a: ParticipantData, b: ParticipantData): boolean {
  return (processOf(a) ?? a.prefix) === (processOf(b) ?? b.prefix);
}
