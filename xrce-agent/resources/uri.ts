/** Resources and selections as text (Zenoh draft §1.1). */
import { canonicalFilter, FilterError } from '../../dcps/filter/index.js';

/** A set of names, which has one element if the path has no wildcard. */
export interface Resource {
  /** Canonical, without the scheme, as in `myhouse/floor/1/LightStatus`. */
  readonly path: string;
  /** Sorted. In a selection, any one of them is enough, and none means no restriction. */
  readonly markers: readonly string[];
}

/** Resources, and a condition on their values. */
export interface Selection extends Resource {
  /** In DDS SQL. Absent if it is always true. */
  readonly predicate?: string;
}

/** A resource or selection was refused. */
export class UriError extends Error {
  override name = 'UriError';

  constructor(
    reason: string,
    uri: string,
    /** The offset of the fault, from 0. The message counts from 1. */
    readonly position: number,
  ) {
    super(`${reason}, at position ${position + 1} of ${JSON.stringify(uri.slice(0, 200))}`);
  }
}

export const SCHEME = 'xrce://';
export const MAX_PATH_LENGTH = 1024;
const MAX_MARKERS_LENGTH = 256;
const MARKER = /^[\w.~-]+$/;

/** Makes a DDS name literal in a path. Its slashes stay separators. */
export function escapeName(name: string): string {
  return name.replace(/[%#?*{}\s\p{Cc}]/gu, (character) =>
    character === '*' ? '%2A' : encodeURIComponent(character),
  );
}

/** One spelling for each run of wildcards, and no empty names. */
export function tidyPath(path: string): string {
  return path
    .replace(/\*{3,}/g, '**')
    .replace(/[*?]{2,}/g, (run) =>
      run
        .split('**')
        .map((part) => part.replaceAll('*', '') + (part.includes('*') ? '*' : ''))
        .join('**')
        .replace(/\*{3,}/g, '**'),
    )
    .split('/')
    .filter((name) => name !== '')
    .join('/');
}

type Refuse = (reason: string, position: number) => never;

function parsePath(text: string, refuse: Refuse): string {
  if (text.length > MAX_PATH_LENGTH) refuse(`the path is longer than ${MAX_PATH_LENGTH} characters`, 0);
  const bad = /[{}\s\p{Cc}\p{Cs}]/u.exec(text);
  if (bad) refuse(`${JSON.stringify(bad[0])} cannot be in a path unless percent-encoded`, bad.index);
  const path = tidyPath(
    text.replace(/(?:%[^%*?/]{0,2})+/g, (escapes, at: number) => {
      try {
        return escapeName(decodeURIComponent(escapes));
      } catch {
        return refuse('"%" must begin an escape of UTF-8, such as %20', at);
      }
    }),
  );
  return path === '' ? refuse('the path is empty', 0) : path;
}

function markerNames(list: string): string[] | undefined {
  const names = list.trim() === '' ? [] : list.split(',').map((name) => name.trim());
  return names.every((name) => MARKER.test(name)) ? [...new Set(names)].sort() : undefined;
}

/** A `?` is a wildcard unless a `{` follows it or a `#` has come before it. */
export function parseSelection(uri: string): Selection {
  if (typeof uri !== 'string') throw new UriError('a URI is a string', String(uri), 0);
  const text = uri.trimEnd();
  let at = text.length - text.trimStart().length;
  const refuse: Refuse = (reason, offset) => {
    throw new UriError(reason, uri, at + offset);
  };
  if (text.slice(at, at + SCHEME.length).toLowerCase() !== SCHEME) refuse(`expected ${SCHEME}`, 0);
  at += SCHEME.length;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = pattern.exec(text.slice(at));
    at += match?.[0].length ?? 0;
    return match;
  };
  const pathEnd = text.slice(at).search(/#|\?\s*\{|$/);
  const pathText = text.slice(at, at + pathEnd).trimEnd();
  const path = parsePath(pathText, refuse);
  at += pathEnd;

  let markers: string[] = [];
  if (take(/^#\s*/)) {
    const [whole, braced, bare] = /^(?:\{([^{}]*)\}|([^{?]*))\s*/.exec(text.slice(at)) ?? [''];
    const names = markerNames(braced ?? bare);
    if (names && (bare === undefined || !bare.includes(','))) {
      if (whole.length > MAX_MARKERS_LENGTH) refuse(`the markers exceed ${MAX_MARKERS_LENGTH} characters`, 0);
      markers = names;
      at += whole.length;
    } else if (braced === undefined) {
      refuse('expected a marker such as #transient, or a list such as #{transient,persistent}', 0);
    }
    // The draft also writes a predicate in the place of the markers, as in #{luminosity>0}.
  }
  if (!take(/^\?\s*/) && markers.length > 0 && at < text.length) refuse('expected "?{" or the end', 0);
  if (at === text.length) return { path, markers };
  if (text[at] !== '{') refuse('expected "{" and a predicate', 0);
  if (!text.endsWith('}')) refuse('the predicate is not closed by "}"', text.length - at);
  try {
    const predicate = canonicalFilter(text.slice(at + 1, -1));
    return predicate === '' ? { path, markers } : { path, markers, predicate };
  } catch (error) {
    if (!(error instanceof FilterError)) throw error;
    return refuse(error.reason, 1 + error.position);
  }
}

export function parseResource(uri: string): Resource {
  const selection = parseSelection(uri);
  if (selection.predicate === undefined) return selection;
  throw new UriError('a resource has no predicate; only a selection does', uri, uri.search(/[#?]\s*\{/));
}

/** The canonical text. */
export function formatSelection({ path, markers, predicate }: Selection): string {
  const tags = markers.length > 1 ? `#{${markers.join(',')}}` : markers.length > 0 ? `#${markers[0]}` : '';
  return SCHEME + path + tags + (predicate === undefined ? '' : `?{${predicate}}`);
}

/** The one spelling that all equal ways of writing a resource or selection share. */
export function canonicalUri(uri: string): string {
  return formatSelection(parseSelection(uri));
}
