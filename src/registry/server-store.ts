import { DataError, failData, TidemillError, UsageError } from '../base/errors';
import type { HttpAnswer } from '../base/http';
import { isObject, type Json, type JsonObject } from '../base/json';
import type { Lifetime } from '../base/lifetime';
import { describeSchemaId, guidBytes, idBytes, type OutputFraming, type SchemaId } from './framing';
import { parseSchema } from '../formats/avro/parse-schema';
import { recordNameOf, type AvroType } from '../formats/avro/schema';
import { schemaText } from '../formats/avro/schema-json';
import { isNotFound, reasonIn, RegistryClient, type ServerConfig } from './client';
import type { SchemaStore } from './store';

/** A registry's replicas learn of a new schema a moment after its writer does. */
const REPLICATION_DELAY_MS = 100;
const REGISTER_ATTEMPTS = 4;
const OTHER_FORMATS: Record<string, string> = { PROTOBUF: 'Protobuf', JSON: 'JSON' };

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

  async writer(id: SchemaId): Promise<AvroType> {
    const name = describeSchemaId(id);
    if (typeof id === 'number' && id < 0) failData('UNKNOWN_SCHEMA', `there can be no ${name}`);
    const path = typeof id === 'number' ? `/schemas/ids/${id}` : `/schemas/guids/${id.split(' ')[1]}`;
    const found =
      (await this.find(path)) ??
      (await this.lifetime.sleep(REPLICATION_DELAY_MS).then(() => this.find(path)));
    return this.parse(found ?? failData('UNKNOWN_SCHEMA', `the registry does not have ${name}`), name);
  }

  async current(topic: string, like?: AvroType): Promise<AvroType[]> {
    const record = like && recordNameOf(like);
    const schemas: AvroType[] = [];
    for (const subject of [`${topic}-value`, ...(record ? [`${topic}-${record}`, record] : [])]) {
      const found = await this.find(`${subjectPath(subject)}/versions/latest`);
      try {
        if (found) schemas.push(await this.parse(found, subject));
      } catch (error) {
        // The records that use it will say what is wrong with it.
        if (!(error instanceof DataError)) throw error;
      }
    }
    return schemas;
  }

  async publish(topic: string, schema: AvroType): Promise<OutputFraming> {
    const subject = this.subjectFor(topic, schema);
    const body = { schema: schemaText(schema) };
    const found = await this.findOrRegister(subject, body, `cannot write to the topic ${topic}`);
    if (typeof found.id !== 'number')
      throw new TidemillError('NOT_A_REGISTRY', `the registry gives no id for ${subject}`);
    if (this.config.framing === 'prefix') return { prefix: idBytes(found.id) };
    return { prefix: [], header: typeof found.guid === 'string' ? guidBytes(found.guid) : idBytes(found.id) };
  }

  async refusal(topic: string, schema: AvroType): Promise<string | undefined> {
    const subject = this.subjectFor(topic, schema);
    const body = { schema: schemaText(schema) };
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

  /** Copies that register at the same moment can get in each other's way, so a refusal is not believed at once. */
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

  private subjectFor(topic: string, schema: AvroType): string {
    const { subjects } = this.config;
    if (subjects === 'topic') return `${topic}-value`;
    const record = recordNameOf(schema);
    if (!record)
      throw new UsageError(
        'INVALID_PIPELINE',
        `registry.subjects is ${subjects}, and the output of ${topic} is no record`,
      );
    return subjects === 'record' ? record : `${topic}-${record}`;
  }

  private async find(path: string, body?: object): Promise<JsonObject | undefined> {
    const answer: HttpAnswer = await this.client.ask(path, body);
    if (answer.status < 300) return answer.json;
    if (isNotFound(answer)) return undefined;
    throw new TidemillError('REGISTRY_REFUSED', `the schema registry refuses ${path}: ${reasonIn(answer)}`);
  }

  private async parse(found: JsonObject, name: string): Promise<AvroType> {
    const format = OTHER_FORMATS[String(found.schemaType)] ?? formatOf(String(found.schema));
    if (format)
      failData('NOT_AVRO', `the value looks like ${format}: ${name} is a ${format} schema, not an Avro one`);
    const references = new Map<string, Json | undefined>();
    await this.collectReferences(found, references);
    try {
      return parseSchema(found.schema, [...references.values()]);
    } catch (error) {
      if (error instanceof UsageError) failData(error.code, `${name}: ${error.message}`);
      throw error;
    }
  }

  /** Each comes after those that it refers to itself. */
  private async collectReferences(
    { references }: JsonObject,
    schemas: Map<string, Json | undefined>,
  ): Promise<void> {
    for (const { subject, version } of Array.isArray(references) ? references.filter(isObject) : []) {
      const path = `${subjectPath(String(subject))}/versions/${Number(version) < 0 ? 'latest' : Number(version)}`;
      if (schemas.has(path)) continue;
      schemas.set(path, undefined);
      const found = (await this.find(path)) ?? (await this.find(`${path}?deleted=true`));
      if (!found)
        failData('UNKNOWN_SCHEMA', `the schema refers to ${path}, which the registry does not have`);
      await this.collectReferences(found, schemas);
      schemas.delete(path);
      schemas.set(path, found.schema);
    }
  }
}

function subjectPath(subject: string): string {
  return `/subjects/${encodeURIComponent(subject)}`;
}

function notRegistered(subject: string): string {
  return `its schema is not under ${subject}, and registry.register is false; "tidemill check --output-schema" prints it`;
}

/** Not every registry says of which format a schema is. */
function formatOf(text: string): string | undefined {
  if (!/^\s*[[{"]/.test(text)) return /\bmessage\s+\w+\s*\{/.test(text) ? 'Protobuf' : undefined;
  return /"\$schema"\s*:|"type"\s*:\s*"object"/.test(text) && !/"fields"\s*:\s*\[/.test(text)
    ? 'JSON'
    : undefined;
}
