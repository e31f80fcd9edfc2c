import { parseXml, XmlComment, XmlElement, XmlError } from '@rgrove/parse-xml';
import { refuse, type Location, type Reporter, type Source } from '../diagnostics.js';
import { parseExpression } from '../idl/expressions.js';
import { tokenize } from '../idl/lexer.js';
import { TokenStream } from '../idl/token-stream.js';
import { LIMITS } from '../limits.js';
import { textSource } from '../source-files.js';
import { suggest } from '../suggest.js';
import { scopedName, type Expression, type Name, type ScopedName } from '../syntax.js';

const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u;

/** An element without its namespace prefix, which knows where it stands and which attributes were read. */
export class Tag {
  readonly name: string;
  readonly at: Location;
  readonly children: Tag[] = [];
  readonly #asked = new Set<string>();

  constructor(
    readonly element: XmlElement,
    source: Source,
    readonly reporter: Reporter,
    depth: number,
    readonly doc?: string,
  ) {
    this.name = element.name.replace(/^.*:/, '');
    this.at = { source, offset: element.start + 1, length: element.name.length };
    if (depth > LIMITS.nesting) reporter.fatal(this.at, `nested more than ${LIMITS.nesting} deep`);
    let comment: string | undefined;
    for (const child of element.children) {
      if (child instanceof XmlComment) comment = child.content.trim().replace(/\n[ \t]+/g, '\n') || undefined;
      if (!(child instanceof XmlElement)) continue;
      this.children.push(new Tag(child, source, reporter, depth + 1, comment));
      comment = undefined;
    }
  }

  outermost(names: string[]): Tag[] {
    return names.includes(this.name) ? [this] : this.children.flatMap((child) => child.outermost(names));
  }

  attribute(name: string): Name | undefined {
    this.#asked.add(name);
    const text = this.element.attributes[name] as string | undefined;
    if (text === undefined) return undefined;
    const { source, offset } = this.at;
    const pattern = new RegExp(`\\s${name.replace(/\W/g, '.')}\\s*=\\s*["']`, 'g');
    pattern.lastIndex = offset;
    return {
      text,
      at: pattern.test(source.text) ? { source, offset: pattern.lastIndex, length: text.length } : this.at,
    };
  }

  require(name: string): Name {
    const hint = (): string =>
      suggest(name, Object.keys(this.element.attributes)).replace(/did you mean ('.*')\?/, 'is $1 misspelt?');
    return this.attribute(name) ?? refuse(this.at, `<${this.name}> needs the attribute '${name}'${hint()}`);
  }

  identifier(): Name {
    const name = this.require('name');
    return IDENTIFIER.test(name.text)
      ? name
      : refuse(name.at, `'${name.text}' is not a name: use letters, digits and underscores`);
  }

  reference(attribute: string): ScopedName | undefined {
    const name = this.attribute(attribute);
    return name && scopedName(name.text.trim(), name.at);
  }

  /** An attribute's text as IDL tokens, placed where the attribute stands. */
  parse<T>({ text, at }: Name, read: (stream: TokenStream) => T): T {
    const tokens = tokenize(textSource('', text)).map((token) => ({
      ...token,
      source: at.source,
      offset: at.offset + token.offset,
    }));
    const stream = new TokenStream(tokens, at, this.reporter);
    const result = read(stream);
    return stream.done ? result : stream.unexpected('the end of the value');
  }

  expression(attribute: Name): Expression {
    return this.parse(attribute, (stream) => parseExpression(stream));
  }

  /** A misspelt attribute would otherwise lose a key or a bound in silence. */
  warnOfUnread(): void {
    const known = [...this.#asked];
    for (const name of Object.keys(this.element.attributes)) {
      if (known.includes(name) || name.includes(':') || name === 'xmlns') continue;
      this.reporter.warn(
        this.attribute(name)?.at ?? this.at,
        `attribute '${name}' of <${this.name}> is ignored${suggest(name, known)}`,
      );
    }
  }
}

export function readDocument(source: Source, reporter: Reporter): Tag {
  const start = { source, offset: 0, length: 1 };
  let root: XmlElement | null;
  try {
    root = parseXml(source.text, { includeOffsets: true, preserveComments: true }).root;
  } catch (error) {
    if (error instanceof RangeError) reporter.fatal(start, `nested more than ${LIMITS.nesting} deep`);
    if (!(error instanceof XmlError)) throw error;
    reporter.fatal(
      { ...start, offset: error.pos },
      `malformed XML: ${error.message.replace(/ \(line \d+, column \d+\)[^]*/, '')}`,
    );
  }
  return new Tag(root ?? reporter.fatal(start, 'the XML has no element'), source, reporter, 0);
}
