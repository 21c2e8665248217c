// One subject of a registry with Confluent's API.
import { DataError, escapeControls, TidemillError } from '../base/errors';
import { listIn, type JsonObject } from '../base/json';
import { reasonIn, unlessForbidden, type RegistryClient, type ServerConfig } from './client';
import { bodyFor, definitionIn, subjectPath } from './definitions';
import { guidBytes, idBytes, type OutputFraming } from './framing';
import { encryptionRefusal } from './rules';
import {
  SchemaRefused,
  type Compatibility,
  type SchemaDefinition,
  type StoredSchema,
  type Subject,
} from './store';

const MAX_VERSIONS = 100;
const REQUESTS_AT_ONCE = 8;
/** For a registry that will not say what it checks. */
const STRICTEST = 'FULL_TRANSITIVE';

export class ServerSubject implements Subject {
  readonly evolves: boolean;
  private readonly path: string;
  /** A version never changes, short of its subject's deletion, and an instance is used only briefly. */
  private readonly known = new Map<number, JsonObject | undefined>();

  constructor(
    readonly name: string,
    private readonly client: RegistryClient,
    private readonly config: ServerConfig,
  ) {
    this.evolves = config.register;
    this.path = subjectPath(name);
  }

  /** Records may outlive the versions that they were written with, so an input's history has the deleted ones too. */
  async versions(withDeleted = false): Promise<StoredSchema[]> {
    const versions: StoredSchema[] = [];
    for (const found of await this.answers(withDeleted)) versions.push(...(await this.stored(found)));
    return versions;
  }

  async version(number: number | 'latest'): Promise<StoredSchema | undefined> {
    const found = await this.client.find(`${this.path}/versions/${number}`);
    return found && (await this.stored(found))[0];
  }

  /** The registry's answer for each of the newest versions, oldest first. There are none if it may not be read. */
  async answers(withDeleted = false): Promise<JsonObject[]> {
    const { client, known } = this;
    const latest = await unlessForbidden(client.find(`${this.path}/versions/latest`));
    if (!latest) return [];
    if (latest.version === 1) return [latest];
    // The registry looks for the latest in all its contexts, and lists only the subject that is named in full.
    const path = typeof latest.subject === 'string' ? subjectPath(latest.subject) : this.path;
    const query = withDeleted ? '?deleted=true' : '';
    const numbers = (await this.versionNumbers(path, query)).filter(
      (number) => number < Number(latest.version),
    );
    const wanted = numbers.slice(1 - MAX_VERSIONS);
    const unread = wanted.filter((number) => !known.has(number));
    const readNext = async (): Promise<void> => {
      for (let number; (number = unread.pop()) !== undefined;)
        known.set(number, await unlessForbidden(client.find(`${path}/versions/${number}${query}`)));
    };
    await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, readNext));
    return [...wanted.map((number) => known.get(number)).filter((found) => found !== undefined), latest];
  }

  async compatibility(): Promise<Compatibility> {
    const own = await this.levelAt(`/config/${encodeURIComponent(this.name)}?defaultToGlobal=true`);
    // Apicurio says NONE of a subject that follows its global rule.
    const level = own && own !== 'NONE' ? own : ((await this.levelAt('/config')) ?? own ?? STRICTEST);
    return {
      backward: /^(BACKWARD|FULL)/.test(level),
      forward: /^(FORWARD|FULL)/.test(level),
      transitive: level.endsWith('TRANSITIVE'),
    };
  }

  async find(schema: SchemaDefinition): Promise<OutputFraming | undefined> {
    const found = await this.client.find(this.path, bodyFor(schema));
    return found && this.framingOf(found);
  }

  async register(schema: SchemaDefinition): Promise<OutputFraming> {
    return this.framingOf(await this.add(bodyFor(schema)));
  }

  /** Registers a version of another subject, with all that makes up its id. */
  async copy({ id, schema, schemaType, references, metadata, ruleSet }: JsonObject): Promise<void> {
    const body = { schema, schemaType, references, metadata, ruleSet };
    const copied = (await this.client.find(this.path, body)) ?? (await this.add(body));
    if (copied.id !== id)
      throw new SchemaRefused(
        'SCHEMA_NOT_REGISTERED',
        `the registry gave it another id there, ${Number(copied.id)}`,
      );
  }

  async checkRegister(schema: SchemaDefinition): Promise<void> {
    this.requireRegistering(schema.text);
    const { transitive } = await this.compatibility();
    const earlier = transitive ? (await this.versionNumbers(this.path)).slice(0, -1).reverse() : [];
    for (const version of ['latest', ...earlier]) {
      const answer = await this.client.ask(
        `/compatibility${this.path}/versions/${version}?verbose=true`,
        bodyFor(schema),
      );
      if (answer.status === 404 || answer.json.is_compatible === true) continue;
      const { messages } = answer.json;
      const reason = answer.status >= 300 ? reasonIn(answer) : Array.isArray(messages) && messages.join('; ');
      const which = version === 'latest' ? 'the latest version' : `version ${version}`;
      throw new SchemaRefused(
        'INCOMPATIBLE_SCHEMA',
        `it is not compatible with ${which} of ${this.name}${reason ? `: ${reason}` : ''}`,
      );
    }
  }

  private async add(body: JsonObject): Promise<JsonObject> {
    this.requireRegistering(String(body.schema));
    const answer = await this.client.ask(`${this.path}/versions`, body);
    if (answer.status < 300) return answer.json;
    throw new SchemaRefused(
      answer.status === 409 ? 'INCOMPATIBLE_SCHEMA' : 'SCHEMA_NOT_REGISTERED',
      `the registry refuses its schema under ${this.name}: ${reasonIn(answer)}`,
    );
  }

  private requireRegistering(text: string): void {
    if (this.config.register) return;
    throw new SchemaRefused(
      'SCHEMA_NOT_REGISTERED',
      `its schema is not under ${this.name}, and registry.register is false; register this one: ${escapeControls(text)}`,
    );
  }

  private async versionNumbers(path: string, query = ''): Promise<number[]> {
    const answer = await this.client.askIfServed(`${path}/versions${query}`);
    return (listIn(answer?.text ?? '') ?? []).map(Number).sort((a, b) => a - b);
  }

  private async levelAt(path: string): Promise<string | undefined> {
    const level = (await this.client.askIfServed(path))?.json.compatibilityLevel;
    return typeof level === 'string' ? level : undefined;
  }

  /** Gives nothing for a version whose references are missing. That is reported for the records that use it. */
  private async stored(found: JsonObject): Promise<StoredSchema[]> {
    const version = Number(found.version);
    const refusal =
      this.config.rules === 'refuse'
        ? encryptionRefusal(found, `version ${version} of ${this.name}`)
        : undefined;
    try {
      const definition = await unlessForbidden(definitionIn(found, this.client));
      return definition ? [{ ...definition, version, framing: this.framingOf(found), refusal }] : [];
    } catch (error) {
      if (error instanceof DataError) return [];
      throw error;
    }
  }

  private framingOf({ id, guid }: JsonObject): OutputFraming {
    if (typeof id !== 'number')
      throw new TidemillError('NOT_A_REGISTRY', `the registry gives no id for ${this.name}`);
    if (this.config.framing === 'prefix') return { prefix: idBytes(id) };
    return { prefix: [], header: typeof guid === 'string' ? guidBytes(guid) : idBytes(id) };
  }
}
