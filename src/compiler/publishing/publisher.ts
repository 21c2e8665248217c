// Chooses the schema that each output's records are written under, and registers it if need be.
import { SerialQueue } from '../../base/async';
import { getOrAdd } from '../../base/collections';
import { UsageError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import { definitionOf } from '../../formats';
import type { Schema } from '../../formats/format';
import { unlessForbidden } from '../../registry/client';
import { SchemaRefused, type Subject } from '../../registry/store';
import type { SqlSettings } from '../../sql/typing/settings';
import { versionsFor, type Compiled, type TopicCompiler } from '../compile-for-topic';
import { compileOutputs, type Output } from '../logic';
import { dryRun } from './dry-run';
import { findSchemaOfFile, type Placement } from './owned-schema';
import { hasMoreColumns, SubjectHistory, type Lineage } from './subject-history';

/** Copies that register at the same moment can conflict, so a refusal is followed by a fresh look. */
const ATTEMPTS = 4;
const RETRY_MS = 100;
/** Each of the input's versions has to be compiled, so only the newest are looked at. */
const MAX_LINEAGE = 32;

export class Publisher {
  private readonly queue = new SerialQueue();
  private readonly dryRuns = new Map<string, Subject>();
  /** For each output, the schema that was last placed for each input topic and record type. */
  private readonly placed = new Map<Output, Map<string, Schema>>();

  constructor(
    private readonly compiler: TopicCompiler,
    private readonly lifetime: Lifetime,
    private readonly warn: (warning: string) => void,
    private readonly isDryRun = false,
  ) {}

  /** Returns undefined if the output gets no records of this schema. Throws a `SchemaRefused` if the registry does. */
  async publish(compiled: Compiled, index: number): Promise<Placement | undefined> {
    const output = this.compiler.outputs[index];
    const { dropsAll, outputSchema } = compiled.transforms[index];
    if (dropsAll) return undefined;
    if (outputSchema.format.unframed) return { schema: outputSchema, framing: { prefix: [] } };
    if (output.schema?.file) return findSchemaOfFile(output.topic, outputSchema, this.compiler.catalog);
    return (
      compiled.owned[index] ??
      this.queue.addIsolated(() => this.placeWithRetries(compiled, output, outputSchema))
    );
  }

  private async placeWithRetries(compiled: Compiled, output: Output, own: Schema): Promise<Placement> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.place(compiled, output, own);
      } catch (error) {
        if (!(error instanceof SchemaRefused) || attempt === ATTEMPTS || this.isDryRun) throw error;
      }
      await this.lifetime.sleep(attempt * RETRY_MS);
    }
  }

  private async place(compiled: Compiled, output: Output, own: Schema): Promise<Placement> {
    const { catalog } = this.compiler;
    const real = await this.subjectFor(output, own, compiled.schema);
    const subject = this.isDryRun ? getOrAdd(this.dryRuns, real.name, () => dryRun(real, catalog)) : real;
    getOrAdd(this.placed, output, () => new Map()).set(
      `${compiled.topic} ${compiled.schema.recordName}`,
      own,
    );
    const lineage = (): Promise<Lineage> => this.lineageOf(compiled, output, own);
    const readHistory = (): Promise<SubjectHistory> =>
      new SubjectHistory(subject, catalog, this.warn, own.recordName).read();
    const framing = await subject.find(definitionOf(own));
    if (framing) {
      // A subject with the input's own record name may be its producers', and is left as it is.
      const latest =
        subject.name === compiled.schema.recordName
          ? undefined
          : await unlessForbidden(subject.version('latest'));
      if (latest && catalog.usable([latest], own.recordName).some((schema) => hasMoreColumns(own, schema)))
        await (await readHistory()).restoreColumns(own, lineage);
      return { schema: own, framing };
    }

    const history = await readHistory();
    const isProducers =
      subject.name === compiled.schema.recordName &&
      (own.recordName !== subject.name || history.has((version) => version.isSameAs(compiled.schema)));
    if (isProducers) return history.matchOf(own) ?? refuseProducersSubject(output, subject);
    return history.place(own, lineage);
  }

  /** A row that is named after a struct of the input stays under the input's name, where a subject has that. */
  private async subjectFor({ topic, schema }: Output, own: Schema, input: Schema): Promise<Subject> {
    const { catalog } = this.compiler;
    const subject = catalog.subjectFor(topic, own.recordName);
    if (schema?.name || !input.recordName) return subject;
    const former = catalog.subjectFor(topic, input.recordName);
    if (former.name === subject.name) return subject;
    return former.name === input.recordName || (await unlessForbidden(former.version('latest')))
      ? former
      : subject;
  }

  private async lineageOf(
    { schema, settings, history }: Compiled,
    output: Output,
    own: Schema,
  ): Promise<Lineage> {
    const all = await history();
    const inputs = all.filter((version) => schema.isVersionOf(version));
    // A schema that is in no subject that we know of is taken for the newest.
    if (!inputs.some((version) => version.isSameAs(schema))) inputs.splice(0, Infinity, schema);
    const position = inputs.findIndex((version) => version.isSameAs(schema));
    const outputs = inputs.flatMap((version, i) => {
      if (i === position) return own;
      return i < MAX_LINEAGE ? this.derive(output, version, versionsFor(version, all), settings) : [];
    });
    const siblings = [...this.placed.get(output)!.values()].filter((other) => other !== own);
    return {
      outputs: outputs.reverse(),
      columns: columnsOf([...inputs, ...outputs]),
      siblingColumns: columnsOf(siblings),
    };
  }

  /** Gives nothing for a version that the steps do not fit. */
  private derive(
    output: Output,
    version: Schema,
    versions: readonly Schema[],
    settings: SqlSettings,
  ): Schema[] {
    try {
      const [{ dropsAll, outputSchema }] = compileOutputs([output], version, settings, {
        versions,
      });
      return dropsAll ? [] : [outputSchema];
    } catch (error) {
      if (error instanceof UsageError) return [];
      throw error;
    }
  }
}

function columnsOf(schemas: readonly Schema[]): Set<string> {
  return new Set(schemas.flatMap((schema) => [...schema.columnNames()]));
}

function refuseProducersSubject({ topic }: Output, { name }: Subject): never {
  throw new UsageError(
    'SUBJECT_OF_INPUT',
    `with registry.subjects: record, the schema of ${topic} would go under ${name}, which is the subject of the ` +
      "input's producers; give the output a record name of its own, in schema.name",
  );
}
