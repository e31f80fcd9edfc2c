import { refuse } from '../diagnostics.js';
import { scopedName, type Definition, type Name } from '../syntax.js';
import { joinTokens, type Token } from './lexer.js';

/** `#pragma keylist Type a b.c`, `#pragma DCPS_DATA_KEY "m::Type a"` or `#pragma DCPS_DATA_TYPE "m::Type"`. */
export function parseKeyPragma(pragma: Token): Definition {
  const operands = pragma.operands ?? [];
  const words = joinTokens(operands)
    .replace(/(?<![\p{L}\p{N}_])_(?=\p{L})/gu, '')
    .split(/[\s,";]+/)
    .filter(Boolean);
  if (words.length === 0) refuse(pragma, `#pragma ${pragma.text} needs the name of a struct`);
  const [type, ...keys] = words.map((text): Name => ({
    text,
    at: operands.find((token) => token.text === text) ?? operands[0],
  }));
  return { kind: 'keys', name: type, type: scopedName(type.text, type.at), keys, annotations: [] };
}
