// Runs after the build. `tsc` leaves the output of a deleted source file in dist, where a test could
// still load it and `npm pack` would ship it.
const { existsSync, readdirSync, rmSync } = require('node:fs');
const { join } = require('node:path');

function removeStale(outputFolder, sourceFolder) {
  for (const entry of readdirSync(outputFolder, { withFileTypes: true })) {
    if (entry.name.endsWith('.tsbuildinfo')) continue;
    const output = join(outputFolder, entry.name);
    const source = join(
      sourceFolder,
      entry.isFile() ? entry.name.replace(/\.(js|d\.ts)$/, '.ts') : entry.name,
    );
    if (!existsSync(source)) rmSync(output, { recursive: true });
    else if (entry.isDirectory()) removeStale(output, source);
  }
}

const root = join(__dirname, '../..');
removeStale(join(root, 'dist'), root);
