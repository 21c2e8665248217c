// The package as users get it. `npm run test:package` also installs it from git, and runs it on the newest LTS of Node.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Child, outsideNpm } from '../rig/processes';
import { folderWith, ROOT } from '../support/cli';
import { numbers, Scene } from '../support/scene';

const IS_FULL = process.env.npm_lifecycle_event === 'test:package';
const NEWEST_LTS = 'node@26';

const USE = `const job = compile(select(date_add(col('d'), lit(7)).alias('end')), {
  schema: { type: 'record', name: 'R', fields: [{ name: 'd', type: { type: 'int', logicalType: 'date' } }] },
});
console.log(job.columns[0].type, job.apply(Buffer.from([2]))?.toString('hex'));`;
const NAMES = '{ col, compile, date_add, lit, select }';
const TYPED = `import ${NAMES} from 'tidemill';\n${USE}\n// @ts-expect-error A job has no such thing.\njob.nothing;`;

const env = outsideNpm();
const run = (cwd: string, command: string, ...args: string[]) =>
  new Child(command, args, { cwd, env }).succeeded();

test.each(IS_FULL ? ['a tarball', 'git'] : ['a tarball'])(
  'installed from %s, it runs a pipeline, and loads both ways with types',
  async (source) => {
    const scene = await Scene.open();
    const folder = folderWith({
      'package.json': { private: true },
      'pipeline.yaml': scene.settings({ timeZone: 'Europe/Paris', compression: 'lz4' }),
      'use.cjs': `const ${NAMES} = require('tidemill');\n${USE}`,
      'use.mjs': `import ${NAMES} from 'tidemill';\n${USE}`,
      'typed.cts': TYPED,
      'typed.mts': TYPED,
    });
    const pack = async () =>
      (await run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder)).trim().split('\n').at(-1)!;
    const address = source === 'git' ? `git+${pathToFileURL(ROOT)}` : `./${await pack()}`;
    await run(
      folder,
      'npm',
      'install',
      '--prefer-offline',
      '--no-audit',
      address,
      ...(IS_FULL ? [NEWEST_LTS] : []),
    );

    const nodes = [process.execPath, ...(IS_FULL ? [join(folder, 'node_modules/node/bin/node')] : [])];
    for (const [round, node] of nodes.entries()) {
      for (const program of ['use.cjs', 'use.mjs'])
        expect(await run(folder, node, program)).toBe('date 10\n');
      await scene.send(scene.events(100, 100 * round));
      await run(folder, node, 'node_modules/.bin/tidemill', 'run', 'pipeline.yaml', '--until-end');
    }
    expect(await scene.ids()).toEqual(numbers(100 * nodes.length));
    const compiler = [
      require.resolve('typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--module',
      'node16',
      '--target',
      'es2022',
    ];
    await run(
      folder,
      process.execPath,
      ...compiler,
      '--types',
      'node',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
      'typed.cts',
      'typed.mts',
    );
  },
);
