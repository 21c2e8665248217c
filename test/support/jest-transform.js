// Strips the types from TypeScript for Jest. `tsc` checks them, in the build.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const esbuild = require('esbuild');
const { compilerOptions } = require('../../tsconfig.json');

const OWN_SOURCE = readFileSync(__filename, 'utf8');
const OPTIONS = {
  loader: 'ts',
  format: 'cjs',
  target: 'node20',
  sourcemap: 'inline',
  sourcesContent: false,
  // Jest's sandbox has no `import()`, so it becomes `require`.
  supported: { 'dynamic-import': false },
  tsconfigRaw: { compilerOptions },
};

module.exports = {
  process(source, path, options) {
    const { code } = esbuild.transformSync(source, { ...OPTIONS, sourcefile: path });
    // `jest.mock` must be moved above the imports. Babel does that, and is too slow to run on every file.
    if (!/\bjest\s*\.(un)?mock\(/.test(source)) return { code };
    return require('babel-jest').createTransformer().process(code, path, options);
  },
  getCacheKey: (source, path, { instrument }) =>
    createHash('sha256')
      .update(JSON.stringify([source, path, instrument, compilerOptions, esbuild.version, OWN_SOURCE]))
      .digest('hex'),
};
