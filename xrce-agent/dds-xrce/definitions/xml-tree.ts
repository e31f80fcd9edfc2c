import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { Status } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';

export function badXml(reason: string): XrceError {
  return new XrceError(Status.ERR_DDS_ERROR, reason);
}

/** eProsima's examples put no space between attributes, which their parser allows. */
function separateAttributes(text: string): string {
  return text.replace(/<[A-Za-z][^<>]*>/g, (tag) =>
    tag.replace(/("[^"]*"|'[^']*')([A-Za-z_]?)/g, (all, value: string, next: string) =>
      next ? `${value} ${next}` : all,
    ),
  );
}

export function parseRoot(text: string): XmlElement {
  try {
    return parseXml(separateAttributes(text.trimStart())).root as XmlElement;
  } catch (error) {
    // The parser is recursive, and runs out of stack on deep nesting.
    const reason =
      error instanceof RangeError ? 'it is nested too deeply' : (error as Error).message.split('\n')[0];
    throw badXml(`the XML is not well formed: ${reason}`);
  }
}

export function childrenOf(element: XmlElement): XmlElement[] {
  return element.children.filter((child) => child instanceof XmlElement);
}

/** The elements at a path such as `rtps/name`. */
export function findAll(element: XmlElement, path: string): XmlElement[] {
  const step = (found: XmlElement[], name: string): XmlElement[] =>
    found.flatMap(childrenOf).filter((child) => child.name === name);
  return path.split('/').reduce(step, [element]);
}

/** An element's own text, without that of its children. */
export function textOf(element: XmlElement): string {
  return element.children
    .map((child) => (!(child instanceof XmlElement) && 'text' in child ? child.text : ''))
    .join('')
    .trim();
}

export function textAt(element: XmlElement, path: string): string | undefined {
  return findAll(element, path).map(textOf).at(0);
}

export function numberAt(element: XmlElement, path: string): number | undefined {
  const text = textAt(element, path);
  if (text === undefined) return undefined;
  if (!/^\d{1,10}$/.test(text))
    throw badXml(`${element.name}/${path} is "${text}"; it must be a whole number`);
  return Number(text);
}

export function choiceAt<T>(element: XmlElement, path: string, choices: Record<string, T>): T | undefined {
  const text = textAt(element, path);
  if (text === undefined) return undefined;
  if (Object.hasOwn(choices, text)) return choices[text];
  throw badXml(`${element.name}/${path} is "${text}"; it must be one of ${Object.keys(choices).join(', ')}`);
}
