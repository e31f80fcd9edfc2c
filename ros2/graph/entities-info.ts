/** rmw_dds_common's ParticipantEntitiesInfo, the sample of `ros_discovery_info`. */
import { t, typeSupport, type TypeSupport } from '../../xtypes/index.js';
import { rosStruct } from '../interfaces/derived-types.js';
import type { NodeName } from '../names.js';

/** The bytes in a Gid: 24 up to Humble, 16 from Iron on. Topic and type name do not tell them apart. */
export type GidSize = 16 | 24;

export interface NodeEntities extends NodeName {
  readers: string[];
  writers: string[];
}

export interface EntitiesInfo {
  participant: string;
  nodes: NodeEntities[];
}

interface Gid {
  data: Uint8Array;
}

interface Sample {
  gid: Gid;
  node_entities_info_seq: {
    node_namespace: string;
    node_name: string;
    reader_gid_seq: Gid[];
    writer_gid_seq: Gid[];
  }[];
}

function sampleType(size: GidSize): TypeSupport<Sample> {
  const gid = rosStruct('rmw_dds_common/msg/Gid', { data: t.array(t.uint8, size) });
  const node = rosStruct('rmw_dds_common/msg/NodeEntitiesInfo', {
    node_namespace: t.string(256),
    node_name: t.string(256),
    reader_gid_seq: t.sequence(gid),
    writer_gid_seq: t.sequence(gid),
  });
  return typeSupport(
    rosStruct('rmw_dds_common/msg/ParticipantEntitiesInfo', {
      gid,
      node_entities_info_seq: t.sequence(node),
    }),
  );
}

export const entitiesInfoTypes = { 16: sampleType(16), 24: sampleType(24) };

export function encodeEntitiesInfo({ participant, nodes }: EntitiesInfo, size: GidSize): Uint8Array {
  const gid = (guid: string): Gid => ({ data: Buffer.from(guid.padEnd(size * 2, '0'), 'hex') });
  return entitiesInfoTypes[size].encode({
    gid: gid(participant),
    node_entities_info_seq: nodes.map((node) => ({
      node_namespace: node.namespace,
      node_name: node.name,
      reader_gid_seq: node.readers.map(gid),
      writer_gid_seq: node.writers.map(gid),
    })),
  });
}

/**
 * After the header and the GUID, the long form has 8 zeros and a count. The short form has its count
 * there, and ends if that is zero.
 */
export function gidSizeOf(payload: Uint8Array): GidSize {
  return payload.length >= 32 && payload.subarray(20, 28).every((byte) => byte === 0) ? 24 : 16;
}

/** Reads either form. Throws a `DecodeError`. */
export function decodeEntitiesInfo(payload: Uint8Array): EntitiesInfo {
  const guid = ({ data }: Gid): string => Buffer.from(data).toString('hex', 0, 16);
  const sample = entitiesInfoTypes[gidSizeOf(payload)].decode(payload);
  return {
    participant: guid(sample.gid),
    nodes: sample.node_entities_info_seq.map((node) => ({
      name: node.node_name,
      namespace: node.node_namespace,
      readers: node.reader_gid_seq.map(guid),
      writers: node.writer_gid_seq.map(guid),
    })),
  };
}
