import { failData } from '../base/errors';
import { listIn, type JsonObject } from '../base/json';
import type { Lifetime } from '../base/lifetime';
import { apicurioSchema } from './apicurio';
import { RegistryClient, unlessForbidden, type ServerConfig } from './client';
import { contextOf, definitionIn, subjectPath } from './definitions';
import type { Framing } from './framing';
import { describeSchemaId, guidId, partsOfId, type SchemaId } from './schema-ids';
import { activeRules, describeRule, encryptionRefusal } from './rules';
import { ServerSubject } from './server-subject';
import { SchemaRefused, type SchemaDefinition, type SchemaStore } from './store';
import { possibleSubjects, recordSubjects, subjectName, topicSubject, type SubjectOwner } from './subjects';
import { isApicurio } from './urls';

/** A registry's replicas learn of a new schema a moment after its writer does. */
const REPLICATION_DELAY_MS = 100;
const MAX_OTHER_TYPES = 200;

/** A schema registry with Confluent's API. The input's subjects are only guessed at, so one that is forbidden counts as absent. */
export class ServerStore implements SchemaStore {
  readonly framing: Framing;
  private readonly client: RegistryClient;

  constructor(
    private readonly config: ServerConfig,
    private readonly lifetime: Lifetime,
  ) {
    this.framing = config.urls.every(isApicurio) ? 'apicurio' : 'confluent';
    this.client = new RegistryClient(config, lifetime);
  }

  async byId(id: SchemaId, owner: SubjectOwner): Promise<SchemaDefinition> {
    const name = describeSchemaId(id);
    if (typeof id === 'number' && id < 0) failData('UNKNOWN_SCHEMA', `there can be no ${name}`);
    const found =
      (await this.lookUp(id, owner)) ??
      (await this.lifetime.sleep(REPLICATION_DELAY_MS).then(() => this.lookUp(id, owner)));
    const hint =
      id === 0
        ? "; for Apicurio's ids of 8 bytes, registry.url must end in /apis/ccompat/ and a version"
        : '';
    return found ?? failData('UNKNOWN_SCHEMA', `the registry does not have ${name}${hint}`);
  }

  async latest(owner: SubjectOwner): Promise<SchemaDefinition[]> {
    const found = await unlessForbidden(this.subject(topicSubject(owner)).version('latest'));
    if (found?.refusal) throw found.refusal;
    return found ? [found] : [];
  }

  async *histories(owner: SubjectOwner, recordName?: string): AsyncIterable<SchemaDefinition[]> {
    for (const subject of possibleSubjects(owner, recordName))
      yield (await this.subject(subject).versions(true)).reverse();
  }

  async *otherTypes(owner: SubjectOwner, like?: string): AsyncIterable<SchemaDefinition> {
    const all = listIn((await this.client.askIfServed('/subjects'))?.text ?? '') ?? [];
    for (const subject of recordSubjects(all.map(String), owner, like).slice(0, MAX_OTHER_TYPES)) {
      const found = await unlessForbidden(this.subject(subject).version('latest'));
      if (found) yield found;
    }
  }

  subjectFor(owner: SubjectOwner, recordName?: string): ServerSubject {
    return this.subject(subjectName(this.config.subjects, owner, recordName));
  }

  async copyKeySchema(id: SchemaId, input: string, output: string): Promise<boolean> {
    const versions = await this.subject(topicSubject({ topic: input, part: 'key' })).answers();
    const index = versions.findIndex((found) => found.id === id || guidId(String(found.guid)) === id);
    if (index < 0) return false;
    // The keys keep their ids, which hold only in the context that they are from.
    const subject = this.subject(
      contextOf(versions[index].subject) + topicSubject({ topic: output, part: 'key' }),
    );
    // Whichever version is met first, they go in the input's order. Only the one that was met is needed.
    for (const earlier of versions.slice(0, index)) await subject.copy(earlier).catch(unlessRefused);
    await subject.copy(versions[index]);
    return true;
  }

  private subject(name: string): ServerSubject {
    return new ServerSubject(name, this.client, this.config);
  }

  private async lookUp(id: SchemaId, owner: SubjectOwner): Promise<SchemaDefinition | undefined> {
    const { client, config } = this;
    const { kind, value } = partsOfId(id);
    if (kind === 'global id' || kind === 'content id' || kind === 'long id')
      return apicurioSchema(
        client,
        kind === 'long id' ? config.apicurioIds : kind === 'global id' ? 'global' : 'content',
        value,
      );
    const found =
      kind === 'GUID' ? await client.find(`/schemas/guids/${value}`) : await this.findInContext(value, owner);
    if (!found) return undefined;
    this.checkRules(found, describeSchemaId(id));
    return definitionIn(found, client);
  }

  /** An id is unique only within a context, which the registry finds from the subject. */
  private async findInContext(id: string, owner: SubjectOwner): Promise<JsonObject | undefined> {
    const { client } = this;
    const subject = topicSubject(owner);
    const found =
      (await unlessForbidden(client.find(`/schemas/ids/${id}?subject=${encodeURIComponent(subject)}`))) ??
      (await client.find(`/schemas/ids/${id}`));
    if (
      !found ||
      found.subject !== undefined ||
      !Array.isArray(found.references) ||
      found.references.length === 0
    )
      return found;
    // Older registries do not say which context they answered from, and the references are in that one.
    const latest = await unlessForbidden(client.find(`${subjectPath(subject)}/versions/latest`));
    return { ...found, subject: latest?.subject };
  }

  private checkRules(found: JsonObject, name: string): void {
    if (this.config.rules === 'ignore') return;
    const refusal = encryptionRefusal(found, name);
    if (refusal) throw refusal;
    for (const rule of activeRules(found))
      this.lifetime.log.warn(
        {},
        `${name} has the rule ${describeRule(rule)}, which is neither run nor passed on`,
      );
  }
}

function unlessRefused(error: unknown): void {
  if (!(error instanceof SchemaRefused)) throw error;
}
