// Validation of `format` and `columns`, and of whether there is the registry that the formats need.
import { UsageError } from '../base/errors';
import { declaredSchema, fitsSchemaFolder, needsSchemaStore, takesColumns } from '../formats';
import type { ConfigPath } from '../sql/step-error';
import type { PipelineValues } from './definition';
import type { Mistake } from './source';

type FormatValues = Partial<Pick<PipelineValues, 'format' | 'columns' | 'keyFormat' | 'output' | 'registry'>>;

export function formatMistakes({ format, columns, output = [] }: FormatValues): Mistake[] {
  const mistakes = output.flatMap((item, i): Mistake[] => {
    const written = typeof item === 'string' ? undefined : item.schema?.version && (item.format ?? format);
    if (!written || needsSchemaStore(written)) return [];
    const message = `${written} has no subject in a registry, so it has no versions`;
    return [{ configPath: ['output', i, 'schema', 'version'], message }];
  });
  if (columns === undefined) return mistakes;
  if (!takesColumns(format))
    return [...mistakes, { configPath: ['columns'], isKey: true, message: 'columns needs format: json' }];
  try {
    declaredSchema({ format, columns });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    mistakes.push({ configPath: ['columns'], message: error.message });
  }
  return mistakes;
}

export function registryMistakes({ format, keyFormat, output = [], registry }: FormatValues): Mistake[] {
  if (!format && !registry)
    return [
      { configPath: [], message: 'registry is missing; for a topic of plain JSON, set format: json instead' },
    ];
  if (keyFormat && needsSchemaStore(keyFormat) && !registry?.url)
    return [
      { configPath: ['keyFormat'], message: `keys in ${keyFormat} need registry.url for their schemas` },
    ];
  const named = [
    { name: format, configPath: ['format'] as ConfigPath },
    ...output.map((item, i) => ({
      name: typeof item === 'string' ? undefined : item.format,
      configPath: ['output', i, 'format'],
    })),
  ];
  return named.flatMap(({ name, configPath }): Mistake[] => {
    if (!name || !needsSchemaStore(name)) return [];
    if (!registry)
      return [{ configPath, message: `${name} needs a registry for its schemas, and there is none` }];
    if (!registry.folder || fitsSchemaFolder(name)) return [];
    return [{ configPath, message: `${name} needs registry.url, since registry.folder holds only Avro` }];
  });
}
