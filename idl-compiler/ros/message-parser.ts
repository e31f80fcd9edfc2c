/** The lines of a .msg, .srv or .action file. */
import { refuse, type Location, type Reporter, type Source } from '../diagnostics.js';
import type { Name } from '../syntax.js';
import { unquotedPositions } from './field-values.js';

export interface RosLine {
  type: Name;
  name: Name;
  /** The default, or the value of a constant. */
  value?: Name;
  isConstant: boolean;
  doc?: string;
}

/** A message, or what stands between the `---` lines of a service or action. */
export interface RosSection {
  at: Location;
  doc?: string;
  lines: RosLine[];
}

function joinComments(comments: (string | undefined)[]): string | undefined {
  return (
    comments
      .filter((comment) => comment !== undefined)
      .join('\n')
      .trim() || undefined
  );
}

function parseLine(code: string, source: Source, start: number): RosLine {
  const part = (text: string, from: number): Name => ({
    text,
    at: { source, offset: start + from, length: text.length },
  });
  const [head, indent, type, gap, name, equals] = /^(\s*)(\S+)(\s*)([^\s=]*)\s*(=?)\s*/.exec(code) ?? [
    code,
    '',
    code,
    '',
    '',
    '',
  ];
  const line = {
    type: part(type, indent.length),
    name: part(name, indent.length + type.length + gap.length),
    isConstant: equals !== '',
  };
  if (name === '') refuse(line.name.at, `expected a name after the type '${type.slice(0, 60)}'`);
  if (!/^[A-Za-z]\w*$/.test(name)) {
    const hint = name.includes('[') ? `; the brackets of an array follow its type` : '';
    refuse(
      line.name.at,
      `'${name.slice(0, 60)}' is not a name: use a letter, then letters, digits and underscores${hint}`,
    );
  }
  const value = code.slice(head.length).trimEnd();
  return value !== '' || line.isConstant ? { ...line, value: part(value, head.length) } : line;
}

/** As in rosidl, comments at the top describe the message, and indented ones continue the line above. */
export function parseSections(source: Source, reporter: Reporter): RosSection[] {
  const sections: RosSection[] = [{ at: { source, offset: 0, length: 1 }, lines: [] }];
  let comments: string[] = [];
  let offset = 0;
  for (const text of source.text.split('\n')) {
    const start = offset;
    offset += text.length + 1;
    const section = sections[sections.length - 1];
    const [hash = text.length] = unquotedPositions(text, '#');
    const code = text.slice(0, hash);
    const comment = hash < text.length ? text.slice(hash).replace(/^#+ ?/, '').trimEnd() : undefined;
    const last = section.lines.at(-1);
    if (/^-{3,}$/.test(code.trim())) {
      section.doc ??= last ? undefined : joinComments(comments);
      sections.push({ at: { source, offset: start, length: 3 }, lines: [] });
      comments = [];
    } else if (code.trim() !== '') {
      const line = reporter.attempt(() => parseLine(code, source, start));
      if (line) section.lines.push({ ...line, doc: joinComments([...comments, comment]) });
      comments = [];
    } else if (comment === undefined) {
      if (!last && !section.doc) [section.doc, comments] = [joinComments(comments), []];
    } else if (last && hash > 0 && comments.length === 0) {
      last.doc = last.doc ? `${last.doc}\n${comment}` : comment;
    } else {
      comments.push(comment);
    }
  }
  return sections;
}
