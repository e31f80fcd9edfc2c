import js from '@eslint/js';
import tseslint from 'typescript-eslint';

/** Each folder and the folders that it may import; docs/architecture.md draws the same. */
const layers = {
  xtypes: [],
  'idl-compiler': ['xtypes'],
  rtps: ['xtypes'],
  dcps: ['rtps', 'xtypes'],
  ros2: ['dcps', 'idl-compiler', 'xtypes'],
  'xrce-agent': ['dcps', 'idl-compiler', 'xtypes'],
  interop: ['xrce-agent', 'ros2', 'dcps', 'rtps', 'idl-compiler', 'xtypes'],
  cli: ['interop', 'xrce-agent', 'ros2', 'dcps', 'rtps', 'idl-compiler', 'xtypes'],
};
const tests = ['**/*.test.ts', '**/*.fuzz.ts', '**/testing/**'];

function importRule([layer, allowed]) {
  const above = Object.keys(layers).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = allowed.map((other) => ({
    regex: `^(\\.\\./)+${other}/(?!(.+/)?(index|public)\\.js$)`,
    message: `Import ${other} through an index.ts or public.ts.`,
  }));
  if (above.length > 0) {
    patterns.push({ regex: `^(\\.\\./)+(${above.join('|')})/`, message: 'Imports run downward only.' });
  }
  return {
    files: [`${layer}/**/*.ts`],
    ignores: tests,
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default tseslint.config(
  { ignores: ['dist', '.cache', '**/generated', '**/fixtures'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: [...tests, 'examples/**', '*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  ...Object.entries(layers).map(importRule),
);
