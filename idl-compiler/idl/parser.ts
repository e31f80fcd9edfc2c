import { refuse, type Reporter } from '../diagnostics.js';
import { suggest } from '../suggest.js';
import type {
  Annotated,
  BitfieldSyntax,
  Declared,
  Definition,
  Field,
  Parameter,
  ScopedName,
  TypeSpec,
  UnionCase,
} from '../syntax.js';
import { addPostfix, atAnnotationDefinition, parseAnnotations, parsePrefix } from './annotations.js';
import { parseExpression } from './expressions.js';
import type { Token } from './lexer.js';
import { parseKeyPragma } from './pragmas.js';
import { TokenStream } from './token-stream.js';
import { parseDeclarator, parseElement, parseTypeSpec } from './type-specs.js';

const CONSTRUCTED = ['struct', 'union', 'enum', 'bitmask', 'bitset'];
const IN_INTERFACE = [...CONSTRUCTED, 'typedef', 'const', 'exception', 'native'];
const INTERFACES = ['interface', 'valuetype', 'eventtype'];
const COMPONENTS = ['component', 'home', 'porttype', 'connector'];
const STARTERS = [...IN_INTERFACE, 'module', 'interface'];

/** The grammar of definitions (IDL 4.2 §7.4). Each method appends to the list that it is given. */
class Parser {
  constructor(readonly stream: TokenStream) {}

  specification(): Definition[] {
    const { stream } = this;
    const definitions: Definition[] = [];
    while (!stream.done) {
      if (stream.at('}')) stream.reporter.error(stream.next(), "this '}' closes nothing");
      else if (!stream.accept(';')) stream.statement(() => this.#definition(definitions));
    }
    return definitions;
  }

  #definition(into: Definition[]): void {
    const { stream } = this;
    if (this.#pragma(into)) return;
    const prefix = parsePrefix(stream);
    const [count, start] = [into.length, stream.position];
    try {
      this.#dispatch(prefix, into);
      stream.terminator();
    } catch (error) {
      const at = stream.tokens[start + 1];
      if (into.length === count && at?.kind === 'word')
        into.push({ kind: 'broken', name: { text: at.text, at }, annotations: [] });
      throw error;
    }
    addPostfix(stream, into.slice(count));
  }

  #pragma(into: Definition[]): boolean {
    const { stream } = this;
    if (stream.peek().kind !== 'pragma') return false;
    stream.reporter.attempt(() => into.push(parseKeyPragma(stream.next())));
    return true;
  }

  #dispatch(prefix: Annotated, into: Definition[]): unknown {
    const { stream } = this;
    if (atAnnotationDefinition(stream)) return into.push(this.#annotation(prefix));
    while (['abstract', 'local', 'custom'].includes(stream.peek().text)) stream.next();
    const { text } = stream.peek();
    if (CONSTRUCTED.includes(text)) return into.push(this.#constructed(prefix));
    if (INTERFACES.includes(text)) return into.push(this.#interface(prefix));
    if (stream.accept('module')) return into.push(this.#module(prefix));
    if (stream.accept('typedef')) return this.#typedef(prefix, into);
    if (stream.accept('const')) return into.push(this.#constant(prefix));
    if (text === 'exception' || text === 'native' || COMPONENTS.includes(text))
      return into.push(this.#foreign(prefix));
    if (!['import', 'typeid', 'typeprefix'].includes(text))
      stream.unexpected('a definition', suggest(text, STARTERS));
    stream.reporter.warn(stream.peek(), `'${text}' belongs to CORBA and is ignored`);
    return this.#skipUntil(';');
  }

  #skipUntil(...stops: string[]): void {
    while (!this.stream.done && ![...stops, '}'].includes(this.stream.peek().text)) this.stream.next();
  }

  #module(prefix: Annotated): Definition {
    const name = this.stream.identifier('the name of the module');
    if (this.stream.at('<'))
      refuse(name.at, 'template modules are not supported; write out the instance that you need');
    const definitions: Definition[] = [];
    this.stream.block(() => this.#definition(definitions));
    return { kind: 'module', ...prefix, name, definitions };
  }

  #constant(prefix: Annotated): Definition {
    const type = parseTypeSpec(this.stream);
    const name = this.stream.identifier('the name of the constant');
    this.stream.expect('=');
    return { kind: 'const', ...prefix, name, type, value: parseExpression(this.stream) };
  }

  #typedef(prefix: Annotated, into: Definition[]): void {
    const { stream } = this;
    const annotations = [...prefix.annotations, ...parseAnnotations(stream)];
    const isInline = this.#atConstructed();
    // In `@final typedef struct A {...} B;` the annotations are meant for the struct.
    const type = this.#memberType(into, { ...prefix, annotations });
    for (const declarator of stream.list(() =>
      parseDeclarator(stream, stream.identifier('the name of the typedef'), type),
    )) {
      if (isInline && declarator.type === type && declarator.name.text === into.at(-1)?.name.text) continue;
      into.push({
        kind: 'typedef',
        doc: prefix.doc,
        annotations: isInline ? [] : annotations,
        ...declarator,
      });
    }
  }

  #atConstructed(): boolean {
    const { stream } = this;
    return CONSTRUCTED.includes(stream.peek().text) && ['{', ':', 'switch'].includes(stream.peek(2).text);
  }

  /** Older IDL may define a type where it is first used. */
  #memberType(into: Definition[], prefix: Annotated = { annotations: [] }): TypeSpec {
    if (!this.#atConstructed()) return parseTypeSpec(this.stream);
    const definition = this.#constructed(prefix);
    into.push(definition);
    const { text, at } = definition.name;
    return { kind: 'named', name: { parts: [text], absolute: false, at }, at };
  }

  #constructed(prefix: Annotated): Definition {
    const { stream } = this;
    const keyword = stream.next().text;
    const head = { ...prefix, name: stream.identifier(`the name of the ${keyword}`) };
    if (keyword === 'enum') return { kind: 'enum', ...head, enumerators: this.#names('an enumerator') };
    if (keyword === 'bitmask') return { kind: 'bitmask', ...head, flags: this.#names('a flag') };
    if (keyword === 'bitset') return this.#bitset(head);
    if (stream.at(';')) return { kind: 'forward', ...head, of: keyword === 'union' ? 'union' : 'struct' };
    return keyword === 'union' ? this.#union(head) : this.#struct(head);
  }

  #base(): ScopedName | undefined {
    return this.stream.accept(':') && this.stream.scopedName('the name of the base type');
  }

  #struct(head: Declared): Definition {
    const { stream } = this;
    const base = this.#base();
    const members: Field[] = [];
    const definitions: Definition[] = [];
    const stray = stream
      .peek()
      .postfix?.find((at) => /^@key\b/i.test(at.source.text.slice(at.offset, at.offset + 5)));
    if (stray) stream.reporter.warn(stray, "'//@key' marks the member before it, and here there is none");
    stream.block(() => {
      if (this.#pragma(definitions)) return;
      const prefix = parsePrefix(stream);
      const type = this.#memberType(definitions);
      if (type.kind === 'named' && stream.at(';') && stream.at('}', -1)) return;
      const fields = stream.list(() => this.#field(prefix, type));
      stream.terminator();
      addPostfix(stream, fields);
      for (const field of fields) members.push(field);
    });
    return { kind: 'struct', ...head, base, members, definitions };
  }

  /** A member's name is never ambiguous, so it may be a keyword, as `map` and `sequence` are in ROS 2. */
  #field(prefix: Annotated, type: TypeSpec): Field {
    const annotations = [...prefix.annotations, ...parseAnnotations(this.stream)];
    return {
      ...prefix,
      annotations,
      ...parseDeclarator(this.stream, this.stream.word('the name of the member'), type),
    };
  }

  #union(head: Declared): Definition {
    const { stream } = this;
    const definitions: Definition[] = [];
    stream.expect('switch');
    stream.expect('(');
    const discriminator = this.#atConstructed()
      ? { type: this.#memberType(definitions), annotations: [] }
      : parseElement(stream);
    stream.expect(')');
    const members: UnionCase[] = [];
    const isEmpty = stream.at('}', 1);
    stream.block(() => members.push(this.#case(definitions)));
    if (isEmpty) stream.reporter.error(head.name.at, `union '${head.name.text}' needs at least one case`);
    return { kind: 'union', ...head, discriminator, members, definitions };
  }

  #case(definitions: Definition[]): UnionCase {
    const { stream } = this;
    const outer = parsePrefix(stream);
    const labels: UnionCase['labels'] = [];
    let defaultAt: Token | undefined;
    do {
      if (stream.accept('case')) labels.push(parseExpression(stream));
      else if (defaultAt) refuse(stream.peek(), "a union has one 'default' at most");
      else defaultAt = stream.accept('default') ?? stream.unexpected("'case' or 'default'");
      stream.expect(':');
    } while (stream.at('case') || stream.at('default'));
    const inner = parsePrefix(stream);
    const prefix = { annotations: [...outer.annotations, ...inner.annotations], doc: inner.doc ?? outer.doc };
    const member = { ...this.#field(prefix, this.#memberType(definitions)), labels, defaultAt };
    stream.terminator();
    addPostfix(stream, [member]);
    return member;
  }

  #names(what: string): Declared[] {
    const { stream } = this;
    const names: Declared[] = [];
    stream.expect('{');
    for (let more = true; more;) {
      const item = { ...parsePrefix(stream), name: stream.word(what) };
      if (stream.at('=')) {
        // RTI Connext's spelling of @value.
        const name = { parts: ['value'], absolute: false, at: stream.next() };
        item.annotations.push({ name, parameters: [{ value: parseExpression(stream) }] });
      }
      more = stream.accept(',') !== undefined && !stream.at('}');
      addPostfix(stream, [item]);
      names.push(item);
    }
    if (!stream.accept('}')) stream.unexpected("',' or '}'");
    return names;
  }

  #bitset(head: Declared): Definition {
    const { stream } = this;
    const base = this.#base();
    const fields: BitfieldSyntax[] = [];
    stream.block(() => {
      const prefix = parsePrefix(stream);
      const at = stream.expect('bitfield');
      stream.expect('<');
      const shape = {
        bits: parseExpression(stream, 'bound'),
        holder: stream.accept(',') && parseTypeSpec(stream),
      };
      stream.expect('>');
      const names = stream.at(';')
        ? [{ text: '', at }]
        : stream.list(() => stream.word('the name of the bitfield'));
      const declared = names.map((name) => ({ ...prefix, ...shape, name }));
      stream.terminator();
      addPostfix(stream, declared);
      for (const field of declared) fields.push(field);
    });
    return { kind: 'bitset', ...head, base, fields };
  }

  #annotation(prefix: Annotated): Definition {
    const { stream } = this;
    stream.position += 2;
    const name = stream.word('the name of the annotation');
    const parameters: Parameter[] = [];
    const definitions: Definition[] = [];
    stream.block(() => {
      if (['enum', 'bitmask', 'const', 'typedef'].includes(stream.peek().text))
        return this.#definition(definitions);
      const field = this.#field(parsePrefix(stream), parseTypeSpec(stream));
      parameters.push({ ...field, default: stream.accept('default') && parseExpression(stream) });
      stream.terminator();
    });
    return { kind: 'annotation', ...prefix, name, parameters, definitions };
  }

  #interface(prefix: Annotated): Definition {
    const { stream } = this;
    const what = stream.next().text;
    const name = stream.identifier(`the name of the ${what}`);
    const isForward = stream.at(';');
    const bases =
      what === 'interface' && stream.accept(':') ? stream.list(() => stream.scopedName('an interface')) : [];
    if (what !== 'interface') this.#skipUntil('{', ';');
    if (stream.at(';')) return { kind: 'foreign', ...prefix, name, what, isForward };
    const definitions: Definition[] = [];
    stream.block(() => {
      const start = stream.position;
      parseAnnotations(stream);
      if (!IN_INTERFACE.includes(stream.peek().text) && stream.peek().kind !== 'pragma')
        return stream.skipStatement();
      stream.position = start;
      this.#definition(definitions);
    });
    return { kind: 'interface', ...prefix, name, what, bases, definitions };
  }

  #foreign(prefix: Annotated): Definition {
    const { stream } = this;
    const what = stream.next().text;
    const name = stream.identifier(`the name of the ${what}`);
    const isForward = stream.at(';') && what !== 'native';
    this.#skipUntil('{', ';');
    if (stream.at('{')) stream.block(() => stream.skipStatement());
    return { kind: 'foreign', ...prefix, name, what, isForward };
  }
}

export function parseDefinitions(tokens: readonly Token[], reporter: Reporter): Definition[] {
  return tokens.length === 0 ? [] : new Parser(new TokenStream(tokens, tokens[0], reporter)).specification();
}
