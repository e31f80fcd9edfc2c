import type { Locator } from '../contract.js';
import {
  familyOf,
  isLinkLocal6,
  isLoopback,
  isMulticast,
  isUnicast,
  withoutScope,
} from '../messages/ip-address.js';
import { loopbackAddress } from './ports.js';
import type { Target } from './route.js';
import { udpLocator, type UdpTransport } from './udp-transport.js';

/**
 * Picks the one locator of a peer to send to. `sources` are the addresses that it was lately heard from.
 * `listensEverywhere` says that it also receives on loopback, which outlasts any change of address.
 */
export function chooseTarget(
  transport: UdpTransport,
  offered: readonly Locator[],
  sources: readonly string[],
  listensEverywhere: boolean,
): Target | undefined {
  const { interfaces, settings } = transport;
  const udp = offered.filter(
    ({ kind, address, port }) =>
      kind !== 'other' && port > 0 && settings.families.includes(familyOf(address)),
  );
  const target = (address: string, port: number): Target => ({
    locator: udpLocator(address, port),
    onHost: interfaces.isOwn(address),
    datagramSize: interfaces.datagramSize(address),
  });
  // OpenDDS lists its multicast group among its unicast locators.
  const unicast = udp.filter(({ address }) => isUnicast(address));
  if (unicast.length === 0) {
    const group = udp.find(({ address }) => isMulticast(address));
    return group && target(group.address, group.port);
  }

  const own = unicast.filter(({ address }) => interfaces.isOwn(address));
  if (own.length > 0 && sources.some((source) => interfaces.isOwn(source))) {
    const { address, port } = own.find((locator) => isLoopback(locator.address)) ?? own[0];
    const viaLoopback = (listensEverywhere || transport.confined) && !isLoopback(address);
    return target(viaLoopback ? loopbackAddress[familyOf(address)] : address, port);
  }

  // From another host, our own addresses (loopback, or a bridge such as docker0) are not the peer's.
  const foreign = unicast.filter((locator) => !own.includes(locator));
  const sourceOf = (address: string): string | undefined =>
    sources.find((source) => withoutScope(source) === address);
  const score = ({ address }: Locator): number => {
    const facing = interfaces.facing(address);
    return (
      (sourceOf(address) ? 4 : 0) +
      (facing && interfaces.used.includes(facing) ? 2 : 0) -
      Number(isLinkLocal6(address))
    );
  };
  if (foreign.length === 0) {
    const source = sources.find((address) => familyOf(address) === familyOf(unicast[0].address));
    return source === undefined ? undefined : target(source, unicast[0].port);
  }
  const { address, port } = foreign.reduce((best, locator) =>
    score(locator) > score(best) ? locator : best,
  );
  if (!isLinkLocal6(address)) return target(address, port);
  return target(sourceOf(address) ?? `${address}%${interfaces.facing(address)?.name ?? ''}`, port);
}
