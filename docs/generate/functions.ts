import type { FunctionDefinition } from '../../src/sql/functions/definition';
import { allFamilies } from '../../src/sql/functions/families';
import { usageOf } from '../../src/sql/functions/registry';
import { typeName } from '../../src/sql/types';
import { asTypeCollection } from '../../src/sql/typing/parameters';
import { code, GENERATED } from './markdown';

const FAMILIES = allFamilies();

const INTRODUCTION = `# Functions

${GENERATED}

Each gives what Spark 4.3 gives in ANSI mode; [SQL](sql.md) lists the differences. A null argument gives null
unless an entry says otherwise. \`name?\` may be left out, and \`...name\` repeats. The examples run as tests,
in UTC, with the clock at 2024-05-06 07:08:09.123456.`;

function entry(definition: FunctionDefinition) {
  const { takes, returns, aliases = [], doc, examples } = definition;
  const parameters = Object.entries(takes).map(
    ([name, type]) => `${code(name.replace(/\W/g, ''))}: ${asTypeCollection(type).name}`,
  );
  const nulls =
    'build' in definition ? definition.nulls : definition.nullWhen && `Null when ${definition.nullWhen}.`;
  const signature = [
    parameters.length > 0 && `Takes ${parameters.join('; ')}.`,
    `Returns ${typeof returns === 'string' ? returns : typeName(returns)}.`,
    nulls,
    aliases.length > 0 && `Also ${aliases.map(code).join(', ')}.`,
  ];
  const shown = Object.entries(examples).map(([sql, result]) =>
    `${sql}  -- ${result?.replaceAll('\n', '\\n') ?? 'NULL'}`.trimEnd(),
  );
  const prose = signature
    .filter(Boolean)
    .join(' ')
    .replace(/<(?=\w)/g, '&lt;');
  return [`### ${code(usageOf(definition))}`, doc, prose, ['```sql', ...shown, '```'].join('\n')].join(
    '\n\n',
  );
}

export function functionsPage() {
  const anchor = (title: string) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const contents = FAMILIES.map(
    ({ title, functions }) =>
      `- [${title}](#${anchor(title)}): ${functions.map(({ name }) => code(name)).join(', ')}`,
  );
  const sections = FAMILIES.flatMap(({ title, functions }) => [`## ${title}`, ...functions.map(entry)]);
  return `${[INTRODUCTION, contents.join('\n'), ...sections].join('\n\n')}\n`;
}
