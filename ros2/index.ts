export * from './public.js';
export { suggestion } from './errors.js';
export { isHidden } from './names.js';
export {
  parameterTypes,
  parseParameterValue,
  parseYaml,
  typeOf as parameterTypeOf,
} from './parameters/value.js';
