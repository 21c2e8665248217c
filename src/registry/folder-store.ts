// A folder of `.avsc` files in place of a registry. Records name their schema by its fingerprint.
import { randomUUID } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { failData, TidemillError, UsageError } from '../base/errors';
import { fileError } from '../base/text-file';
import { canonicalForm, fingerprint } from '../formats/avro/fingerprint';
import {
  describeSchemaId,
  fingerprintId,
  singleObjectPrefix,
  type OutputFraming,
  type SchemaId,
} from './framing';
import { logicalTypeOf } from '../formats/avro/logical-types';
import { recordNameOf, type AvroType } from '../formats/avro/schema';
import { readSchemaFile, schemaFilesIn } from '../formats/avro/schema-files';
import { schemaText } from '../formats/avro/schema-json';
import type { SchemaStore } from './store';

interface Entry {
  readonly path: string;
  readonly schema: AvroType;
}

const DERIVED_NAME = /^(.*)-value\.[\da-f]{16}\.avsc$/;

export class FolderStore implements SchemaStore {
  readonly framing = 'single-object';
  private readonly byPath = new Map<string, Entry>();
  private readonly byId = new Map<SchemaId, Entry>();

  constructor(private readonly folder: string) {
    this.readNewFiles();
  }

  async writer(id: SchemaId): Promise<AvroType> {
    if (!this.byId.has(id)) this.readNewFiles();
    const schema = this.byId.get(id)?.schema;
    return (
      schema ?? failData('UNKNOWN_SCHEMA', `${describeSchemaId(id)} is not in the folder ${this.folder}`)
    );
  }

  async current(topic: string, like?: AvroType): Promise<AvroType[]> {
    const isTopics = ({ path }: Entry): boolean =>
      basename(path).toLowerCase().startsWith(topic.toLowerCase());
    return [...this.byPath.values()]
      .filter(({ path }) => (DERIVED_NAME.exec(basename(path))?.[1] ?? topic) === topic)
      .filter(({ schema }) => !like || recordNameOf(schema) === recordNameOf(like))
      .reverse()
      .sort((a, b) => Number(isTopics(b)) - Number(isTopics(a)))
      .map(({ schema }) => schema);
  }

  async publish(topic: string, schema: AvroType): Promise<OutputFraming> {
    const refusal = await this.refusal(topic, schema);
    if (refusal)
      throw new TidemillError('FINGERPRINT_CLASH', `cannot write to the topic ${topic}: ${refusal}`);
    const print = fingerprint(schema);
    if (!this.byId.has(fingerprintId(print)))
      this.save(`${topic}-value.${print.toString('hex')}.avsc`, schema);
    return { prefix: singleObjectPrefix(print) };
  }

  async refusal(_topic: string, schema: AvroType): Promise<string | undefined> {
    this.readNewFiles();
    return this.clash(schema, 'the output schema');
  }

  private readNewFiles(): void {
    const paths = schemaFilesIn(this.folder);
    for (const path of paths.filter((path) => !this.byPath.has(path))) {
      const schema = readSchemaFile(path, () => paths);
      const clash = this.clash(schema, path);
      if (clash) throw new UsageError('FINGERPRINT_CLASH', clash);
      this.byPath.set(path, { path, schema });
      this.byId.set(fingerprintId(fingerprint(schema)), { path, schema });
    }
  }

  private clash(schema: AvroType, name: string): string | undefined {
    const twin = this.byId.get(fingerprintId(fingerprint(schema)));
    if (!twin || withMeanings(twin.schema) === withMeanings(schema)) return undefined;
    return (
      `${name} and ${twin.path} share a fingerprint but differ in logical types, ` +
      'so their records cannot be told apart; rename a record or a field in one'
    );
  }

  /** Other workers may be reading the folder, so the file appears whole. */
  private save(name: string, schema: AvroType): void {
    const [draft, path] = [join(this.folder, `.${randomUUID()}`), join(this.folder, name)];
    try {
      writeFileSync(draft, `${schemaText(schema, 2)}\n`, { flush: true });
      renameSync(draft, path);
    } catch (error) {
      throw fileError('write', path, error);
    }
    this.readNewFiles();
  }
}

function withMeanings(schema: AvroType): string {
  return canonicalForm(schema, (type) => {
    const logical = type.kind === 'union' ? undefined : logicalTypeOf(type);
    return logical ? [logical.name, JSON.stringify(logical.type)] : (type.json.logicalType ?? null);
  });
}
