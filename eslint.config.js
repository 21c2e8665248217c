const js = require('@eslint/js');
const globals = require('globals');
const ts = require('typescript-eslint');

/** Each folder of src, with those that it may import. */
const LAYERS = {
  base: [],
  sql: ['base'],
  avro: ['base', 'sql'],
  kafka: ['base'],
  pipeline: ['base', 'sql', 'avro'],
  runner: ['base', 'sql', 'avro', 'kafka', 'pipeline'],
  server: ['base', 'sql', 'avro', 'kafka', 'pipeline', 'runner'],
  library: ['base', 'sql', 'avro', 'pipeline', 'runner', 'server'],
  cli: ['base', 'sql', 'avro', 'kafka', 'pipeline', 'runner', 'server'],
};

const oneWayImports = Object.entries(LAYERS).map(([layer, allowed]) => {
  const others = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const pattern = {
    regex: `^(\\.\\./)+(${others.join('|')})/`,
    message: 'Imports point one way: see docs/architecture.md.',
  };
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

module.exports = ts.config(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts', 'workers/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['**/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...oneWayImports,
);
