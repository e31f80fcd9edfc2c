/** The default port mapping and groups (RTPS 2.5 §9.6.2.3). */
import type { AddressFamily } from '../environment.js';

const domainBase = (domainId: number): number => 7400 + 250 * domainId;

export const discoveryMulticastPort = domainBase;
export const userMulticastPort = (domainId: number): number => domainBase(domainId) + 1;
export const discoveryUnicastPort = (domainId: number, index: number): number =>
  domainBase(domainId) + 10 + 2 * index;

/** The specification names none for IPv6: these are Cyclone's and Fast DDS's. */
export const discoveryGroups: Record<AddressFamily, string[]> = {
  ipv4: ['239.255.0.1'],
  ipv6: ['ff02::ffff:efff:1', 'ff1e::ffff:efff:1'],
};

export const loopbackAddress: Record<AddressFamily, string> = { ipv4: '127.0.0.1', ipv6: '::1' };
