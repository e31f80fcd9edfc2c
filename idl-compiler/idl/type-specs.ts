import type { Element, Expression, Name, TypeSpec } from '../syntax.js';
import { parseAnnotations } from './annotations.js';
import { parseExpression } from './expressions.js';
import { PRIMITIVES, RESERVED } from './keywords.js';
import type { TokenStream } from './token-stream.js';

function parsePrimitive(stream: TokenStream): TypeSpec | undefined {
  const at = stream.peek();
  const words = [0, 1, 2].map((ahead) => stream.peek(ahead).text);
  for (let count = words.length; count > 0; count--) {
    const primitive = PRIMITIVES.get(words.slice(0, count).join(' '));
    if (!primitive) continue;
    stream.position += count;
    return { kind: 'primitive', primitive, at };
  }
  return stream.accept('unsigned') && stream.unexpected("'short' or 'long' after 'unsigned'");
}

/** Parses `<`, the arguments and `>`. */
function template<T>(stream: TokenStream, parse: () => T): T {
  stream.expect('<');
  const result = stream.nested(parse);
  stream.expect('>');
  return result;
}

function parseBound(stream: TokenStream): Expression | undefined {
  return stream.accept(',') && parseExpression(stream, 'bound');
}

/** XTypes puts an element's annotations before its type in some examples and after it in others. */
export function parseElement(stream: TokenStream): Element {
  const before = parseAnnotations(stream);
  return { type: parseTypeSpec(stream), annotations: [...before, ...parseAnnotations(stream)] };
}

export function parseTypeSpec(stream: TokenStream): TypeSpec {
  const primitive = parsePrimitive(stream);
  if (primitive) return primitive;
  const at = stream.peek();
  const isTemplate = stream.at('<', 1);
  if (at.text === 'string' || at.text === 'wstring') {
    stream.next();
    return {
      kind: at.text,
      bound: isTemplate ? template(stream, () => parseExpression(stream, 'bound')) : undefined,
      at,
    };
  }
  if (stream.accept('sequence')) {
    return template(stream, () => ({
      kind: 'sequence',
      element: parseElement(stream),
      bound: parseBound(stream),
      at,
    }));
  }
  if (isTemplate && stream.accept('map')) {
    return template(stream, () => {
      const key = parseElement(stream);
      stream.expect(',');
      return { kind: 'map', key, element: parseElement(stream), bound: parseBound(stream), at };
    });
  }
  if (isTemplate && stream.accept('fixed')) {
    template(stream, () => stream.list(() => parseExpression(stream, 'bound')));
    return { kind: 'foreign', spelling: 'fixed', at };
  }
  if (RESERVED.has(at.text)) stream.unexpected('a type');
  const name = stream.scopedName('a type');
  return { kind: 'named', name, at: name.at };
}

/** The array dimensions that may follow a name. */
export function parseDeclarator(
  stream: TokenStream,
  name: Name,
  type: TypeSpec,
): { name: Name; type: TypeSpec } {
  // OpenDDS annotates the elements of an array here.
  const start = stream.position;
  const annotations = parseAnnotations(stream);
  if (!stream.at('[')) stream.position = start;
  const dimensions: Expression[] = [];
  while (stream.accept('[')) {
    dimensions.push(parseExpression(stream));
    stream.expect(']');
  }
  if (dimensions.length === 0) return { name, type };
  return { name, type: { kind: 'array', element: { type, annotations }, dimensions, at: type.at } };
}
