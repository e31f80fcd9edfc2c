import type { InterfaceReport } from '../contract.js';
import type { InterfaceAddress } from '../environment.js';
import { familyOf, inSubnet, isLinkLocal6, isLoopback, withoutScope } from '../messages/ip-address.js';
import { refuse, type Settings } from './settings.js';

/** Bridges to containers and virtual machines are announced last: some peers keep only four locators. */
const VIRTUAL = /^(docker|br-|veth|virbr|vmnet|vboxnet|cni|flannel|vEthernet)/;

const rank = ({ name, address, loopback }: InterfaceAddress): number =>
  (loopback ? 4 : 0) +
  (VIRTUAL.test(name) ? 2 : 0) +
  (isLinkLocal6(address) || address.startsWith('169.254.') ? 1 : 0);

const isNamedBy = (wanted: string, { name, address }: InterfaceAddress): boolean =>
  wanted === name || wanted === address;

/** The host's addresses at one moment, and which of them are used. */
export class Interfaces {
  readonly all: InterfaceAddress[];
  readonly used: InterfaceAddress[];
  /** Equal for equal addresses. */
  readonly signature: string;

  constructor(
    all: InterfaceAddress[],
    private readonly settings: Settings,
  ) {
    this.all = [...all].sort((a, b) => rank(a) - rank(b));
    this.used = this.all.filter((candidate) => this.judge(candidate).used);
    this.signature = this.all.map(({ name, address }) => `${name} ${address}`).join();
  }

  private judge(candidate: InterfaceAddress): { used: boolean; reason: string } {
    const { families, localhostOnly, interfaces } = this.settings;
    if (!families.includes(candidate.family))
      return { used: false, reason: `${candidate.family} is not in families` };
    if (localhostOnly) return { used: candidate.loopback, reason: 'localhostOnly is set' };
    if (interfaces?.some((wanted) => isNamedBy(wanted, candidate)))
      return { used: true, reason: 'named in interfaces' };
    if (candidate.loopback) return { used: true, reason: 'reaches participants on this host' };
    return interfaces ? { used: false, reason: 'not named in interfaces' } : { used: true, reason: 'is up' };
  }

  /** At the start a name that matches nothing is a mistake; later it is an interface that went away. */
  check(): void {
    const { families, interfaces = [], localhostOnly } = this.settings;
    const usable = this.all.filter(
      ({ family, loopback }) => families.includes(family) && (loopback || !localhostOnly),
    );
    const choices = usable.map(({ name, address }) => `${name} (${address})`).join(', ');
    for (const wanted of interfaces) {
      if (!usable.some((candidate) => isNamedBy(wanted, candidate))) {
        refuse(
          'an entry of interfaces',
          wanted,
          `one of ${choices}${localhostOnly ? ' with localhostOnly' : ''}`,
        );
      }
    }
  }

  /** Whether nothing but loopback may be used, now or later. */
  get confined(): boolean {
    const { localhostOnly, interfaces } = this.settings;
    return localhostOnly || (interfaces !== undefined && this.used.every(({ loopback }) => loopback));
  }

  /** The addresses to announce. Loopback means nothing to other hosts, so it is the last resort. */
  get announced(): string[] {
    const own = this.settings.families.flatMap((family) => {
      const ofFamily = this.used.filter((candidate) => candidate.family === family);
      const outer = ofFamily.filter(({ loopback }) => !loopback);
      return (outer.length > 0 ? outer : ofFamily.slice(0, 1)).map(({ address }) => address);
    });
    const { announcedAddress } = this.settings;
    return [...new Set(announcedAddress ? [announcedAddress, ...own] : own)].slice(0, 16);
  }

  /** One address of each interface and family, on which to send and receive multicast. */
  get multicasting(): InterfaceAddress[] {
    const outer = this.used.filter(({ loopback }) => !loopback);
    return outer.filter(
      (one) => one === outer.find(({ name, family }) => name === one.name && family === one.family),
    );
  }

  isOwn(address: string): boolean {
    const bare = withoutScope(address);
    return isLoopback(bare) || this.all.some((own) => own.address === bare);
  }

  /** The interface on whose subnet the address lies. */
  facing(address: string): InterfaceAddress | undefined {
    const faces = (own: InterfaceAddress): boolean => inSubnet(address, own.address, own.prefixLength);
    return this.used.find(faces) ?? this.all.find(faces);
  }

  /** The UDP payload that reaches the address, or any address, without IP fragments. */
  datagramSize(address?: string): number {
    if (this.settings.maxDatagramSize) return this.settings.maxDatagramSize;
    const facing = address === undefined ? undefined : this.facing(address);
    const outer = this.multicasting.map(({ mtu }) => mtu);
    const ipv6 =
      address === undefined ? this.settings.families.includes('ipv6') : familyOf(address) === 'ipv6';
    return Math.max(512, Math.min(9000, facing?.mtu ?? Math.min(1500, ...outer)) - (ipv6 ? 48 : 28));
  }

  report(multicast: (via: InterfaceAddress) => InterfaceReport['multicast']): InterfaceReport[] {
    return this.all.map((one) => ({
      name: one.name,
      address: one.address,
      ...this.judge(one),
      multicast: multicast(one),
    }));
  }
}
