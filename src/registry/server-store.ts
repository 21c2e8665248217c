import { DataError, failData, TidemillError } from '../base/errors';
import { isObject, jsonText, type JsonObject } from '../base/json';
import type { Lifetime } from '../base/lifetime';
import { isNotFound, reasonIn, RegistryClient, type ServerConfig } from './client';
import { describeSchemaId, guidBytes, idBytes, type OutputFraming, type SchemaId } from './framing';
import type { OutputSchemaDefinition, SchemaDefinition, SchemaStore } from './store';
import { possibleSubjects, subjectName, type SubjectOwner } from './subjects';

/** A registry's replicas learn of a new schema a moment after its writer does. */
const REPLICATION_DELAY_MS = 100;
const REGISTER_ATTEMPTS = 4;
/** The API omits `schemaType` for Avro, and old registries refuse a request that has the key. */
const IMPLIED_SCHEMA_TYPE = 'AVRO';

type Reference = SchemaDefinition['references'][number];

/** A schema registry with Confluent's API. */
export class ServerStore implements SchemaStore {
  readonly framing = 'confluent';
  private readonly client: RegistryClient;

  constructor(
    private readonly config: ServerConfig,
    private readonly lifetime: Lifetime,
  ) {
    this.client = new RegistryClient(config, lifetime);
  }

  async byId(id: SchemaId): Promise<SchemaDefinition> {
    const name = describeSchemaId(id);
    if (typeof id === 'number' && id < 0) failData('UNKNOWN_SCHEMA', `there can be no ${name}`);
    const path = typeof id === 'number' ? `/schemas/ids/${id}` : `/schemas/guids/${id.split(' ')[1]}`;
    const found =
      (await this.find(path)) ??
      (await this.lifetime.sleep(REPLICATION_DELAY_MS).then(() => this.find(path)));
    return this.definitionIn(found ?? failData('UNKNOWN_SCHEMA', `the registry does not have ${name}`));
  }

  async latest(owner: SubjectOwner, like?: { recordName?: string }): Promise<SchemaDefinition[]> {
    const schemas: SchemaDefinition[] = [];
    for (const subject of possibleSubjects(owner, like?.recordName)) {
      const found = await this.find(`${subjectPath(subject)}/versions/latest`);
      try {
        if (found) schemas.push(await this.definitionIn(found));
      } catch (error) {
        // A missing reference is reported for the records that use this schema.
        if (!(error instanceof DataError)) throw error;
      }
    }
    return schemas;
  }

  async publish(owner: SubjectOwner, schema: OutputSchemaDefinition): Promise<OutputFraming> {
    const subject = subjectName(this.config.subjects, owner, schema.recordName);
    const found = await this.findOrRegister(
      subject,
      bodyFor(schema),
      `cannot write to the topic ${owner.topic}`,
    );
    if (typeof found.id !== 'number')
      throw new TidemillError('NOT_A_REGISTRY', `the registry gives no id for ${subject}`);
    if (this.config.framing === 'prefix') return { prefix: idBytes(found.id) };
    return { prefix: [], header: typeof found.guid === 'string' ? guidBytes(found.guid) : idBytes(found.id) };
  }

  async whyPublishWouldFail(
    owner: SubjectOwner,
    schema: OutputSchemaDefinition,
  ): Promise<string | undefined> {
    const subject = subjectName(this.config.subjects, owner, schema.recordName);
    const body = bodyFor(schema);
    if (await this.find(subjectPath(subject), body)) return undefined;
    if (!this.config.register) return notRegistered(subject);
    const answer = await this.client.ask(
      `/compatibility${subjectPath(subject)}/versions/latest?verbose=true`,
      body,
    );
    if (isNotFound(answer) || answer.json.is_compatible === true) return undefined;
    const { messages } = answer.json;
    const reason = answer.status >= 300 ? reasonIn(answer) : Array.isArray(messages) && messages.join('; ');
    return `it is not compatible with the latest version of ${subject}${reason ? `: ${reason}` : ''}`;
  }

  /** Copies that register at the same moment can conflict, so a refused registration is retried a few times. */
  private async findOrRegister(subject: string, body: object, failure: string): Promise<JsonObject> {
    for (let attempt = 1; ; attempt++) {
      const found = await this.find(subjectPath(subject), body);
      if (found) return found;
      if (!this.config.register)
        throw new TidemillError('SCHEMA_NOT_REGISTERED', `${failure}: ${notRegistered(subject)}`);
      const answer = await this.client.ask(`${subjectPath(subject)}/versions`, body);
      if (answer.status < 300) return answer.json;
      if (attempt === REGISTER_ATTEMPTS) {
        const code = answer.status === 409 ? 'INCOMPATIBLE_SCHEMA' : 'SCHEMA_NOT_REGISTERED';
        throw new TidemillError(
          code,
          `${failure}: the registry refuses its schema under ${subject}: ${reasonIn(answer)}`,
        );
      }
      await this.lifetime.sleep(attempt * REPLICATION_DELAY_MS);
    }
  }

  private async find(path: string, body?: object): Promise<JsonObject | undefined> {
    const answer = await this.client.ask(path, body);
    if (answer.status < 300) return answer.json;
    if (isNotFound(answer)) return undefined;
    throw new TidemillError('REGISTRY_REFUSED', `the schema registry refuses ${path}: ${reasonIn(answer)}`);
  }

  private async definitionIn(found: JsonObject): Promise<SchemaDefinition> {
    const references = new Map<string, Reference>();
    await this.collectReferences(found, references, new Set());
    const format = typeof found.schemaType === 'string' ? found.schemaType : IMPLIED_SCHEMA_TYPE;
    return { format, text: textIn(found), references: [...references.values()] };
  }

  /** Collects depth first, so that each schema comes after those that it refers to. `seen` stops a cycle. */
  private async collectReferences(
    { references }: JsonObject,
    collected: Map<string, Reference>,
    seen: Set<string>,
  ): Promise<void> {
    for (const { name, subject, version } of Array.isArray(references) ? references.filter(isObject) : []) {
      const path = `${subjectPath(String(subject))}/versions/${Number(version) < 0 ? 'latest' : Number(version)}`;
      if (seen.has(path)) continue;
      seen.add(path);
      const found = (await this.find(path)) ?? (await this.find(`${path}?deleted=true`));
      if (!found)
        failData('UNKNOWN_SCHEMA', `the schema refers to ${path}, which the registry does not have`);
      await this.collectReferences(found, collected, seen);
      collected.set(path, { name: String(name), text: textIn(found) });
    }
  }
}

function textIn({ schema }: JsonObject): string {
  return typeof schema === 'string' ? schema : jsonText(schema ?? null);
}

function bodyFor({ format, text }: SchemaDefinition): object {
  return format === IMPLIED_SCHEMA_TYPE ? { schema: text } : { schema: text, schemaType: format };
}

function subjectPath(subject: string): string {
  return `/subjects/${encodeURIComponent(subject)}`;
}

function notRegistered(subject: string): string {
  return `its schema is not under ${subject}, and registry.register is false; "tidemill check --output-schema" prints it`;
}
