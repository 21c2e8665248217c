// A folder of schema files in place of a registry. Records name their schema by its fingerprint.
import { randomUUID } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { failData, UsageError } from '../base/errors';
import { fileError } from '../base/text-file';
import { singleObjectPrefix } from './framing';
import { describeSchemaId, fingerprintId } from './schema-ids';
import type { OutputFraming } from './framing';
import type { SchemaId } from './schema-ids';
import { SchemaRefused, UNCHECKED, type SchemaDefinition, type SchemaStore, type Subject } from './store';
import { topicSubject, type SubjectOwner } from './subjects';

/** What a format must supply for its schemas to be kept in a folder. */
export interface SchemaFolderFormat {
  /** The file extension, with its dot. */
  readonly extension: string;
  list(folder: string): string[];
  /** The file may use types that its `neighbours` define. */
  read(path: string, neighbours: readonly string[]): FolderSchema;
  describe(schema: SchemaDefinition): FolderSchema;
}

export interface FolderSchema {
  readonly definition: SchemaDefinition;
  readonly recordName?: string;
  readonly fingerprint: Buffer;
  /** A fingerprint ignores logical types. Two schemas with one fingerprint are read alike only if this is equal too. */
  readonly logicalForm: string;
  /** The text to save in the schema's file. */
  readonly fileText: string;
}

interface Entry extends FolderSchema {
  readonly path: string;
}

/** A file that was saved for an output is named with a subject, a fingerprint and an extension. */
function subjectOfFile(path: string): string | undefined {
  return /^(.*-(?:key|value))\.[\da-f]{16}\.\w+$/.exec(basename(path))?.[1];
}

export class FolderStore implements SchemaStore {
  readonly framing = 'single-object';
  private readonly entriesByPath = new Map<string, Entry>();
  private readonly entriesById = new Map<SchemaId, Entry>();

  constructor(
    private readonly folder: string,
    private readonly format: SchemaFolderFormat,
  ) {
    this.readNewFiles();
  }

  async byId(id: SchemaId): Promise<SchemaDefinition> {
    if (!this.entriesById.has(id)) this.readNewFiles();
    const definition = this.entriesById.get(id)?.definition;
    return (
      definition ?? failData('UNKNOWN_SCHEMA', `${describeSchemaId(id)} is not in the folder ${this.folder}`)
    );
  }

  async latest(owner: SubjectOwner): Promise<SchemaDefinition[]> {
    return this.entriesFor(owner).map(({ definition }) => definition);
  }

  histories(owner: SubjectOwner, recordName?: string): SchemaDefinition[][] {
    return [
      this.entriesFor(owner).flatMap((entry) => (entry.recordName === recordName ? entry.definition : [])),
    ];
  }

  subjectFor(owner: SubjectOwner): Subject {
    const name = topicSubject(owner);
    const framingOf = ({ fingerprint }: FolderSchema): OutputFraming => ({
      prefix: singleObjectPrefix(fingerprint),
    });
    const checkRegister = async (schema: SchemaDefinition): Promise<void> => {
      const clash = this.describeClash(this.format.describe(schema), 'the output schema');
      if (clash) throw new SchemaRefused('FINGERPRINT_CLASH', clash);
    };
    this.readNewFiles();
    return {
      name: `the folder ${this.folder}`,
      evolves: false,
      checkRegister,
      compatibility: async () => UNCHECKED,
      version: async () => undefined,
      versions: async () =>
        [...this.entriesByPath.values()]
          .filter(({ path }) => subjectOfFile(path) === name)
          .map((entry, i) => ({ ...entry.definition, version: i + 1, framing: framingOf(entry) })),
      find: async (schema) => {
        const described = this.format.describe(schema);
        const entry = this.entriesById.get(fingerprintId(described.fingerprint));
        return entry?.logicalForm === described.logicalForm ? framingOf(entry) : undefined;
      },
      register: async (schema) => {
        await checkRegister(schema);
        const described = this.format.describe(schema);
        this.save(
          `${name}.${described.fingerprint.toString('hex')}${this.format.extension}`,
          described.fileText,
        );
        return framingOf(described);
      },
    };
  }

  /** Files that are named after the topic come first, and then later names before earlier ones. */
  private entriesFor(owner: SubjectOwner): Entry[] {
    const subject = topicSubject(owner);
    const isNamedAfterTopic = ({ path }: Entry): boolean =>
      basename(path).toLowerCase().startsWith(owner.topic.toLowerCase());
    return [...this.entriesByPath.values()]
      .filter(({ path }) => (subjectOfFile(path) ?? subject) === subject)
      .reverse()
      .sort((a, b) => Number(isNamedAfterTopic(b)) - Number(isNamedAfterTopic(a)));
  }

  private readNewFiles(): void {
    const paths = this.format.list(this.folder);
    for (const path of paths.filter((path) => !this.entriesByPath.has(path))) {
      const entry = { ...this.format.read(path, paths), path };
      const clash = this.describeClash(entry, path);
      if (clash) throw new UsageError('FINGERPRINT_CLASH', clash);
      this.entriesByPath.set(path, entry);
      this.entriesById.set(fingerprintId(entry.fingerprint), entry);
    }
  }

  private describeClash({ fingerprint, logicalForm }: FolderSchema, name: string): string | undefined {
    const existing = this.entriesById.get(fingerprintId(fingerprint));
    if (!existing || existing.logicalForm === logicalForm) return undefined;
    return (
      `${name} and ${existing.path} share a fingerprint but differ in logical types, ` +
      'so their records cannot be told apart; rename a record or a field in one'
    );
  }

  /** Other workers may be reading the folder, so the file is written under another name and then renamed. */
  private save(name: string, text: string): void {
    const draft = join(this.folder, `.${randomUUID()}`);
    const path = join(this.folder, name);
    try {
      writeFileSync(draft, text, { flush: true });
      renameSync(draft, path);
    } catch (error) {
      throw fileError('write', path, error);
    }
    this.readNewFiles();
  }
}
