// Plain JSON: one object a record, with no framing. Its schema is the pipeline's `columns`.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import type { Program } from '../../base/code';
import { UsageError } from '../../base/errors';
import { readText } from '../../base/text-file';
import { UTC, type Zone } from '../../sql/runtime/zone';
import {
  containsType,
  sameType,
  typeName,
  VARIANT,
  withNullsAllowed,
  type SqlType,
  type StructType,
} from '../../sql/types';
import type { SqlSettings } from '../../sql/typing/settings';
import type { Format, Schema, SchemaEvolution, ValueReader } from '../format';
import { UnregisteredSchema } from '../unregistered-schema';
import { ANY_MEMBERS, columnsText, parseColumns } from './columns';
import { describeType, type JsonNode } from './description';
import { decodeJson, encodeJson } from './plain';
import { proposeColumns } from './propose-columns';
import { writeJson } from './row-writer';
import { jsonReader } from './value-reader';

const NO_COLUMNS: StructType = { kind: 'struct', fields: [] };

export const format: Format = {
  schemaType: 'json',
  unframed: {
    schemaFor: (columns) => columns ?? ANY_MEMBERS,
    proposeColumns,
  },

  parse(text) {
    if (typeof text !== 'string')
      throw new UsageError(
        'INVALID_SCHEMA',
        'the schema of plain JSON is its columns, as in id BIGINT, name STRING',
      );
    return text === ANY_MEMBERS
      ? new PlainJsonSchema(describe(NO_COLUMNS), true)
      : new PlainJsonSchema(describe(parseColumns(text)));
  },

  readSchemaFile: (path) => format.parse(readText(path)),

  writer(_program, _input, variants, { zone }) {
    const types = variants.flatMap(({ row }) => (row ? (row.type as StructType) : []));
    const describeRow = (type: SqlType): JsonNode => describe(withNullsAllowed(type), true);
    return {
      // Each kind of row is written as it is, so one schema holds them all only if they are alike.
      schema: new PlainJsonSchema(
        describeRow(types.every((type) => sameType(type, types[0])) ? types[0] : NO_COLUMNS),
      ),
      columns: types[0].fields,
      warnings: [],
      write: (variant, context) =>
        writeJson(variant, context, describeRow(variant.row?.type ?? NO_COLUMNS), { zone }),
    };
  },
};

function describe(type: SqlType, nullable = false): JsonNode {
  return describeType(type, nullable, { isOpen: true, isLenient: true });
}

class PlainJsonSchema extends UnregisteredSchema implements Schema {
  readonly format = format;

  /** With `hasAnyMember`, no columns were declared, and each name that the steps use is a VARIANT. */
  constructor(
    private readonly root: JsonNode,
    private readonly hasAnyMember = false,
    private readonly zone: Zone = UTC,
  ) {
    super();
  }

  text(): string {
    const { type } = this.root;
    return type.kind === 'struct' ? columnsText(type) : typeName(type);
  }

  under({ zone }: Pick<SqlSettings, 'zone'>): Schema {
    return new PlainJsonSchema(this.root, this.hasAnyMember, zone);
  }

  reader(program: Program): ValueReader {
    return jsonReader(program, this.root, { zone: this.zone });
  }

  evolution(): SchemaEvolution {
    const added = new Map<string, string>();
    return {
      addColumn: (name) => {
        if (!this.hasAnyMember || added.has(name.toLowerCase())) return undefined;
        added.set(name.toLowerCase(), name);
        return 'member';
      },
      usedVersions: () => [],
      schema: () => {
        const fields = [...added.values()].map((name) => ({ name, type: VARIANT, nullable: true }));
        return new PlainJsonSchema(describe({ kind: 'struct', fields }));
      },
    };
  }

  columnNames(): Set<string> {
    const names = new Set<string>();
    containsType(this.root.type, (type) => {
      if (type.kind === 'struct') for (const { name } of type.fields) names.add(name);
      return false;
    });
    return names;
  }

  decode(reader: ByteReader, readableIn?: Zone): unknown {
    return decodeJson(this.root, reader, { readableIn });
  }

  encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    encodeJson(this.root, value, writer, zone);
  }

  fields(): ReadonlyMap<string, Schema> | undefined {
    const { members } = this.root;
    return members && new AnyMembers(members.map(({ name, node }) => [name, new PlainJsonSchema(node)]));
  }
}

/** An object may have any member besides those that are declared. */
class AnyMembers extends Map<string, Schema> {
  override get(name: string): Schema {
    return super.get(name) ?? new PlainJsonSchema(describe(VARIANT, true));
  }
}
