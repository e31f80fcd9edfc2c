export { canonicalFilter, compileFilter, compileQuery, type Filter, type Query } from './compiler.js';
export { FilterError } from './filter-error.js';
