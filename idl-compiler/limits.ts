/** What keeps a hostile or runaway text from exhausting the stack or the heap. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  includeDepth: 64,
  /** Read from files and produced by macros, in one compilation. */
  tokens: 1_000_000,
  /** Produced by one use of a macro. */
  macroTokens: 50_000,
  /** Of modules, templates, parentheses, macros and types within types. */
  nesting: 100,
  operators: 1000,
  stringLength: 1024 * 1024,
  diagnostics: 100,
} as const;
