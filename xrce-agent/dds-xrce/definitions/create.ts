import { CdrReader } from '../../../xtypes/index.js';
import { hex, nameOf, ObjectKind, Representation, Status, type ObjectKindName } from '../wire/constants.js';
import { malformed, XrceError } from '../wire/errors.js';
import { REQUEST_SIZE, type SubmessageReader } from '../wire/message.js';
import { decodeBinary, readObjectId } from './binary.js';
import type { Definition } from './definition.js';
import type { Profiles } from './profiles.js';
import { decodeXml } from './xml.js';

export interface Creation {
  definition: Definition;
  /** The parent's object id; for a participant, its domain. */
  parent: number;
}

export function decodeCreate(submessage: SubmessageReader, profiles: Profiles, maxSize: number): Creation {
  const cdr = submessage.cdr(REQUEST_SIZE);
  if (cdr.remaining > maxSize) {
    throw new XrceError(
      Status.ERR_RESOURCES,
      `it has ${cdr.remaining} bytes, past the limit of ${maxSize} (maxDefinitionSize)`,
    );
  }
  const code = cdr.u8();
  if (code !== (submessage.request() & 0xf))
    throw malformed(`it describes an object of kind ${code}, unlike its id`);
  const kind = nameOf(ObjectKind, code) as ObjectKindName | undefined;
  if (!kind) throw new XrceError(Status.ERR_DENIED, 'clients cannot create objects of that kind');
  const definition = readRepresentation(kind, cdr, profiles);
  return { definition, parent: kind === 'participant' ? cdr.i16() : readObjectId(cdr) };
}

function readRepresentation(kind: ObjectKindName, cdr: CdrReader, profiles: Profiles): Definition {
  const format = cdr.u8();
  switch (format) {
    case Representation.REFERENCE:
      return profiles.get(kind, cdr.string());
    case Representation.XML:
      return decodeXml(kind, cdr.string());
    case Representation.BINARY:
      return decodeBinary(kind, new CdrReader(cdr.octets(), { littleEndian: cdr.littleEndian }));
    default:
      throw malformed(`its representation ${hex(format)} is not a reference, XML or binary`);
  }
}
