import { Refusal } from '../diagnostics.js';
import type { Annotated, Annotation, Expression } from '../syntax.js';
import { parseExpression } from './expressions.js';
import { tokenize, type Token } from './lexer.js';
import { TokenStream } from './token-stream.js';

function parseParameters(stream: TokenStream): Annotation['parameters'] {
  if (!stream.accept('(') || stream.accept(')')) return [];
  const parameters = stream.list(() => {
    const name = stream.at('=', 1) ? stream.word('the name of a parameter') : undefined;
    if (name) stream.next();
    return { name, value: parseExpression(stream) };
  });
  stream.expect(')');
  return parameters;
}

export function atAnnotationDefinition(stream: TokenStream): boolean {
  return stream.at('@') && stream.peek(1).text.toLowerCase() === 'annotation' && stream.at('{', 3);
}

export function parseAnnotations(stream: TokenStream): Annotation[] {
  const annotations: Annotation[] = [];
  while (!atAnnotationDefinition(stream) && stream.accept('@')) {
    annotations.push({
      name: stream.scopedName('the name of an annotation', true),
      parameters: parseParameters(stream),
    });
  }
  return annotations;
}

/** The annotations and comments that stand before a declaration. */
export function parsePrefix(stream: TokenStream): Annotated {
  const first = stream.peek();
  const annotations = parseAnnotations(stream);
  const docs = new Set([first.doc, stream.peek().doc]);
  return { annotations, doc: [...docs].filter(Boolean).join('\n') || undefined };
}

/** RTI Connext also writes `//@ID 5`, `//@Extensibility MUTABLE_EXTENSIBILITY` and `//@top-level false`. */
const BARE_ARGUMENT = /^(id|extensibility|top-level|autoid|value|bit_?bound|position)$/i;

function parseComment(stream: TokenStream): Annotation {
  stream.next();
  const name = stream.scopedName('a name', true);
  while (stream.at('-') && !stream.peek().spaced) name.parts[0] += stream.next().text + stream.next().text;
  const isBare = BARE_ARGUMENT.test(name.parts[0]) && !stream.done && !stream.at('(');
  const value: Expression | undefined = isBare ? parseExpression(stream) : undefined;
  return { name, parameters: value ? [{ value }] : parseParameters(stream), inComment: true };
}

function commentAnnotations(token: Token, { reporter }: TokenStream): Annotation[] {
  return (token.postfix ?? []).flatMap((at) => {
    try {
      return parseComment(
        new TokenStream(tokenize(at.source, at.offset, at.offset + at.length), at, reporter),
      );
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      reporter.warn(at, `this is taken as a comment, not an annotation: ${error.message}`);
      return [];
    }
  });
}

/** Adds what comments after the last two tokens say: a declaration's end, and the `;` or `,` behind it. */
export function addPostfix(stream: TokenStream, targets: readonly Annotated[]): void {
  const last = stream.peek(-1);
  for (const token of last.text === ';' || last.text === ',' ? [stream.peek(-2), last] : [last]) {
    const annotations = commentAnnotations(token, stream);
    if (/^@key$/i.test(token.trailingDoc ?? '')) {
      stream.reporter.warn(token, "'// @key' is only a comment; write '//@key' or '@key' to make a key");
    }
    for (const target of targets) {
      target.annotations = [...target.annotations, ...annotations];
      if (token.trailingDoc && token.text !== '}' && !(token === last && stream.at('}', -2))) {
        target.doc = target.doc ? `${target.doc}\n${token.trailingDoc}` : token.trailingDoc;
      }
    }
  }
}
