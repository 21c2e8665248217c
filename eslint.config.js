const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const js = require('@eslint/js');
const globals = require('globals');
const ts = require('typescript-eslint');

/** Each folder of src, lowest first. A folder imports only from those before it. */
const FOLDERS = [
  'base',
  'kafka',
  'registry',
  'sql',
  'formats',
  'compiler',
  'config',
  'runner',
  'server',
  'library',
  'cli',
];

/** These know nothing of SQL or of any format, and so import from base alone. */
const STANDALONE = ['kafka', 'registry', 'sql'];
/** What records mean does not depend on where they come from. */
const WITHOUT_KAFKA = ['formats', 'compiler', 'config', 'library'];

function allowedIn(folder) {
  if (STANDALONE.includes(folder)) return ['base'];
  const lower = FOLDERS.slice(0, FOLDERS.indexOf(folder));
  return WITHOUT_KAFKA.includes(folder) ? lower.filter((other) => other !== 'kafka') : lower;
}

const CONCRETE_FORMAT =
  'Only src/formats/index.ts names a format. Use the interface in src/formats/format.ts.';
const FORMAT_FOLDERS = readdirSync(join(__dirname, 'src/formats'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && entry.name !== 'logical-types')
  .map(({ name }) => name);
/** The formats that are written in JSON share its reader and writer. */
const BUILT_ON = { 'json-schema': 'json', 'connect-json': 'json' };

const DEFAULT_OVER_KINDS = {
  selector: 'SwitchStatement[discriminant.property.name="kind"] > SwitchCase[test=null]',
  message: 'List every kind, so that a new one fails to compile.',
};

/** Refuses these paths in static and dynamic imports, and in types. */
function refusing(...patterns) {
  const calls = patterns.map(({ regex, message }) => {
    const path = `/${regex.replaceAll('/', '\\u002F')}/`;
    return {
      selector: `:matches(ImportExpression, CallExpression, TSImportType) Literal[value=${path}]`,
      message,
    };
  });
  return {
    'no-restricted-imports': ['error', { patterns }],
    'no-restricted-syntax': ['error', DEFAULT_OVER_KINDS, ...calls],
  };
}

function importRulesFor(folder, ownFormat) {
  const others = FOLDERS.filter((other) => other !== folder && !allowedIn(folder).includes(other));
  const formats = FORMAT_FOLDERS.filter((format) => format !== ownFormat && format !== BUILT_ON[ownFormat]);
  const prefix = folder === 'formats' ? '^(\\.\\.?/)+(formats/)?' : '^\\..*/formats/';
  return refusing(
    ...(others.length > 0
      ? [
          {
            regex: `^(\\.\\./)+(${others.join('|')})/`,
            message: 'Imports point one way: see docs/architecture.md.',
          },
        ]
      : []),
    ...(formats.length > 0
      ? [{ regex: `${prefix}(${formats.join('|')})(/|$)`, message: CONCRETE_FORMAT }]
      : []),
  );
}

const importRules = [
  { files: ['src/*.ts', 'workers/**'], rules: importRulesFor('cli') },
  ...FOLDERS.map((folder) => ({
    files: [`src/${folder}/**`],
    ignores: ['src/formats/index.ts'],
    rules: importRulesFor(folder),
  })),
  ...FORMAT_FOLDERS.map((format) => ({
    files: [`src/formats/${format}/**`],
    rules: importRulesFor('formats', format),
  })),
];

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
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-sequences': ['error', { allowInParentheses: false }],
    },
  },
  { files: ['**/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...importRules,
);
