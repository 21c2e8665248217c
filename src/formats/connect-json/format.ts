// The envelope of Connect's JsonConverter, behind the interface that all formats share.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { js, lines, type Program } from '../../base/code';
import { UsageError } from '../../base/errors';
import { isObject, jsonText, type Json } from '../../base/json';
import { parseJsonFile } from '../../base/json-file';
import { readText } from '../../base/text-file';
import { UTC, type Zone } from '../../sql/runtime/zone';
import type { Format, Schema, SchemaEvolution, ValueReader } from '../format';
import { withinSchemaLimits } from '../json/declared/limits';
import type { JsonNode } from '../json/description';
import { decodeJson, encodeJson } from '../json/plain';
import { jsonReader } from '../json/value-reader';
import { UnregisteredSchema } from '../unregistered-schema';
import { nameOf } from './builder';
import { describe, describeSchemaless, type ConnectSource, type Settings } from './describe';
import { envelopeFor, Envelopes, isNullEnvelope } from './envelope';
import { ConnectWriter } from './value-writer';

export const format: Format = {
  schemaType: 'connect-json',
  unframed: {
    schemaFinder() {
      const envelopes = new Envelopes();
      return (reader) => envelopes.find(reader).schema;
    },
    isTombstone: isNullEnvelope,
  },
  parse: (schema) => parse(typeof schema === 'string' ? schema : jsonText(schema ?? null), 'the schema'),
  readSchemaFile: (path) => parse(readText(path), path),

  writer(_program, input, variants, options) {
    const target = options.target?.schema;
    if (target && !(target instanceof ConnectSchema))
      throw new UsageError('INVALID_OUTPUT_COLUMN', "the output's schema is not a Connect one");
    return new ConnectWriter(variants, options, {
      isSchemaless: input instanceof ConnectSchema && input.json === null,
      target: target?.json,
      schemaOf: (json) => new ConnectSchema(json),
    });
  },
};

/** A whole envelope will do for its schema. */
function parse(text: string, path: string): Schema {
  const json = parseJsonFile(text, path);
  return withinSchemaLimits(
    () => new ConnectSchema(isObject(json) && 'payload' in json ? json.schema! : json),
  );
}

class ConnectSchema extends UnregisteredSchema implements Schema {
  readonly format = format;
  override readonly recordName: string | undefined;
  private readonly root: JsonNode;

  /** `members` are those that the steps name in a payload whose schema is null. */
  constructor(
    readonly json: Json,
    private readonly settings: Settings = { zone: UTC },
    private readonly members: readonly string[] = [],
  ) {
    super();
    this.root = json === null ? describeSchemaless(members) : describe(json, settings);
    this.recordName = isObject(json) ? nameOf(json) : undefined;
  }

  text(indent?: number): string {
    return jsonText(this.json, indent);
  }

  under(settings: Settings): Schema {
    return new ConnectSchema(this.json, settings, this.members);
  }

  reader(program: Program): ValueReader {
    const payload = jsonReader(program, this.root, { zone: this.settings.zone, recordName: this.recordName });
    const open = js`reader = ${program.bind(new Envelopes())}.open(reader);`;
    return { ...payload, prelude: lines([open, payload.prelude!]) };
  }

  evolution(): SchemaEvolution {
    const members = [...this.members];
    return {
      addColumn: (name) => {
        if (this.json !== null || members.includes(name)) return undefined;
        members.push(name);
        return 'member';
      },
      usedVersions: () => [],
      schema: () => new ConnectSchema(this.json, this.settings, [...members]),
    };
  }

  columnNames(): Set<string> {
    const namesIn = ({ members = [], element }: JsonNode): string[] => [
      ...members.flatMap(({ name, node }) => [name, ...namesIn(node)]),
      ...(element ? namesIn(element) : []),
    ];
    return new Set(namesIn(this.root));
  }

  decode(reader: ByteReader, readableIn?: Zone): unknown {
    return decodeJson(this.root, new Envelopes().open(reader), { readableIn });
  }

  encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    const { before, after } = envelopeFor(this.text());
    writer.raw(before);
    encodeJson(this.root, value, writer, zone);
    writer.raw(after);
  }

  fields(): ReadonlyMap<string, Schema> | undefined {
    if (this.json === null || !this.root.members) return undefined;
    const schemaOf = ({ source }: JsonNode): Schema =>
      new ConnectSchema((source as ConnectSource).schema, this.settings);
    return new Map(this.root.members.map(({ name, node }) => [name, schemaOf(node)]));
  }
}
