import { describe, expect, it } from 'vitest';
import { parseIdl } from '../../idl-compiler/index.js';
import { typeSupport } from '../index.js';
import { hex, vectorLines, vectorText } from '../testing/helpers.js';
import {
  TypeAssembler,
  byId,
  explainUnassignable,
  readTypeInformation,
  typeIdsOf,
  typeInformationOf,
  typeObjectsOf,
} from './index.js';
import { asFetched } from './testing/fetched.js';

const kinds = ['minimal', 'complete'];
const topics = vectorLines('types.jsonl');
const all = [...topics, ...vectorLines('dependencies.jsonl')];
const libraries = Object.fromEntries(
  [...new Set(all.map(({ idl }) => idl))].map((idl) => [idl, parseIdl(vectorText(idl))]),
);
const recorded = byId(
  all.flatMap((line) =>
    kinds.map((equivalence) => ({
      id: { equivalence, hash: line[equivalence] },
      bytes: Buffer.from(line[`${equivalence}Object`], 'hex'),
    })),
  ),
);

describe('TypeObjects recorded from Cyclone DDS 11', () => {
  it.each(all)('$type has the same objects and hashes', (line) => {
    const type = libraries[line.idl].get(line.type);
    for (const kind of kinds)
      expect(hex(typeObjectsOf(type.type, kind)[0].bytes)).toBe(line[`${kind}Object`]);
    expect(type.typeIds).toEqual({ minimal: line.minimal, complete: line.complete });
  });

  it.each(topics)('$type has the same TypeInformation, and is rebuilt from it', (line) => {
    const type = libraries[line.idl].type(line.type);
    expect(hex(typeInformationOf(type))).toBe(line.typeInformation);
    const information = readTypeInformation(Buffer.from(line.typeInformation, 'hex'));
    for (const kind of kinds) {
      const rebuilt = new TypeAssembler(information[kind].id).add(recorded);
      expect(typeIdsOf(rebuilt).minimal).toBe(line.minimal);
      expect(typeIdsOf(rebuilt)[kind]).toBe(line[kind]);
      expect(explainUnassignable(type, rebuilt, { allowTypeCoercion: false })).toBeUndefined();
    }
  });

  it('spells a type otherwise for Cyclone DDS 0.10 exactly where that version hashes otherwise', () => {
    for (const line of topics.filter(({ agrees010 }) => agrees010 !== null)) {
      const ids = typeIdsOf(libraries[line.idl].type(line.type), 'cyclone-0.10');
      expect([line.type, ids.minimal === line.minimal && ids.complete === line.complete]).toEqual([
        line.type,
        line.agrees010,
      ]);
    }
  });
});

describe('evolution recorded from Cyclone DDS 11', () => {
  it.each(vectorLines('evolution.jsonl'))('$readerType from $writerType: $case', (line) => {
    const [reader, writer] = [line.readerType, line.writerType].map((name) => libraries[line.idl].get(name));
    expect(reader.isAssignableFrom(writer)).toBe(line.assignable);
    for (const kind of kinds) {
      expect(explainUnassignable(reader.type, asFetched(writer.type, kind)) === undefined).toBe(
        line.assignable,
      );
    }
    if (!line.assignable) return;
    const payload = Buffer.from(line.hex, 'hex');
    expect(reader.toJson(reader.decode(payload))).toEqual(line.value);
    const learnt = typeSupport(asFetched(writer.type));
    expect(learnt.toJson(learnt.decode(payload))).toEqual(line.writerValue);
  });
});
