/**
 * A wildcard subscription has no reader on a topic until it sees a writer there, so the writer's first samples
 * would miss it. Each space therefore announces its selections, and a new writer waits for those it concerns.
 */
import {
  SELECTIONS,
  type DataReader,
  type DomainParticipant,
  type EndpointData,
  type Guid,
} from '../../dcps/index.js';
import { opaqueType } from '../../xtypes/index.js';
import { markersSelect } from './matching.js';
import { PathIndex } from './path-index.js';
import { formatSelection, parseResource, SCHEME, UriError, type Resource } from './uri.js';

/** Nothing is written here; the selections are lines in the user data of a reader. */
export const INTEREST_TOPIC = SELECTIONS.topicName;
const MAX_ANNOUNCED_BYTES = 4096;

interface Interest extends Resource {
  /** The participant's GUID. */
  holder: Guid;
}

export class Interests {
  private readonly own = new Map<string, number>();
  private reader: DataReader<Uint8Array> | undefined;
  private announced = '';
  private due = false;
  private readonly byReader = new Map<Guid, Map<string, Interest>>();
  private readonly index = new PathIndex<Interest>();
  /** Called with the path of each interest that comes or goes. */
  readonly listeners = new Set<(path: string) => void>();

  constructor(private readonly participant: DomainParticipant) {}

  /** Announces a selection until the returned function is called. */
  hold({ path, markers }: Resource): () => void {
    const uri = formatSelection({ path, markers });
    const count = (change: number): void => {
      const holders = (this.own.get(uri) ?? 0) + change;
      if (holders > 0) this.own.set(uri, holders);
      else this.own.delete(uri);
      if (!this.due) queueMicrotask(() => this.announce());
      this.due = true;
    };
    count(1);
    return () => count(-1);
  }

  /** The participants that would follow a writer with these paths and markers. */
  holdersOf(paths: string[], markers: readonly string[]): Set<Guid> {
    const found = new Set<Interest>();
    for (const path of paths) this.index.find(path, found);
    return new Set([...found].filter((it) => markersSelect(it.markers, markers)).map(({ holder }) => holder));
  }

  /** Takes in an endpoint of the interest topic, or its absence. */
  update(guid: Guid, endpoint: EndpointData | undefined): void {
    const text = Buffer.from(endpoint?.qos.userData.subarray(0, MAX_ANNOUNCED_BYTES) ?? []).toString();
    const lines = new Set(text.split('\n'));
    const known = this.byReader.get(guid) ?? new Map<string, Interest>();
    const changed: string[] = [];
    for (const [line, interest] of known) {
      if (lines.delete(line)) continue;
      known.delete(line);
      this.index.delete(interest.path, interest);
      changed.push(interest.path);
    }
    for (const line of lines) {
      const resource = tryParse(line);
      if (!resource || !endpoint) continue;
      const interest = { ...resource, holder: endpoint.participant.guid };
      known.set(line, interest);
      this.index.add(interest.path, interest);
      changed.push(interest.path);
    }
    if (known.size > 0) this.byReader.set(guid, known);
    else this.byReader.delete(guid);
    for (const path of changed) for (const listener of this.listeners) listener(path);
  }

  private announce(): void {
    this.due = false;
    let userData = '';
    for (const uri of this.own.keys()) {
      userData += `${uri}\n`;
      if (userData.length > MAX_ANNOUNCED_BYTES) break;
    }
    if (Buffer.byteLength(userData) > MAX_ANNOUNCED_BYTES) userData = `${SCHEME}**\n`;
    if (userData === this.announced || this.participant.closed) return;
    this.announced = userData;
    const { participant, reader } = this;
    if (!reader) {
      const topic = participant.createTopic(
        INTEREST_TOPIC,
        opaqueType(SELECTIONS.typeName, { keyed: false }),
      );
      this.reader = participant.createReader(topic, { userData });
    } else if (userData !== '') {
      reader.setQos({ userData });
    } else {
      this.reader = undefined;
      void reader.close().then(() => reader.topic.close());
    }
  }
}

function tryParse(line: string): Resource | undefined {
  try {
    return parseResource(line);
  } catch (error) {
    if (error instanceof UriError) return undefined;
    throw error;
  }
}
