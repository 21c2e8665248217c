// Writes rows in JsonConverter's envelope.
import type { Json } from '../../base/json';
import { jsonText } from '../../base/json';
import { containsType, withNullsAllowed, type StructField } from '../../sql/types';
import type { OutputVariant, Schema, ValueWriter, WriteContext, WriterOptions } from '../format';
import { Derivation } from '../json/declared/derivation';
import { Fitting } from '../json/declared/fitting';
import { describeType, type JsonNode } from '../json/description';
import { writeJson } from '../json/row-writer';
import { ConnectBuilder } from './builder';
import { describe } from './describe';
import { envelopeFor } from './envelope';

/** What the writer needs from the format's own schema class. */
interface Schemas {
  /** The input's schema is null, and so the output's is. */
  readonly isSchemaless: boolean;
  readonly target: Json | undefined;
  schemaOf(json: Json): Schema;
}

interface Layout {
  readonly schema: Json;
  readonly node: JsonNode;
}

export class ConnectWriter implements ValueWriter {
  readonly schema: Schema;
  readonly columns: readonly StructField[];
  readonly warnings: readonly string[];
  /** Each kind of row has a schema of its own, since each record carries one. */
  private readonly layouts = new Map<OutputVariant, Layout>();

  constructor(
    variants: readonly OutputVariant[],
    private readonly options: WriterOptions,
    { isSchemaless, target, schemaOf }: Schemas,
  ) {
    const { zone, name } = options;
    const builder = new ConnectBuilder(options.timestamps);
    const fitting = new Fitting({ mayLeaveOut: options.target?.mayLeaveOut });
    const rows = variants.filter((variant) => variant.row);
    for (const variant of rows) {
      const { type } = variant.row!;
      if (target === null || (isSchemaless && target === undefined)) {
        this.layouts.set(variant, {
          schema: null,
          node: describeType(withNullsAllowed(type), true, { isOpen: true }),
        });
        continue;
      }
      const settings = { zone, timeType: containsType(type, ({ kind }) => kind === 'time') };
      const { row: input, recordName: inputName } = variant.input;
      const derived = new Derivation(builder).ofRow(variant.row!, { input, inputName, name });
      const schema = rows.length < variants.length ? builder.withNull(derived) : derived;
      const own = describe(schema, settings);
      const node = target === undefined ? own : fitting.ofRoot(own, describe(target, settings));
      this.layouts.set(variant, { schema: target ?? schema, node });
    }
    this.schema = schemaOf(this.layouts.get(rows[0])!.schema);
    this.columns = rows[0].row!.fields.map(({ name, expr }) => ({
      name,
      type: expr.type,
      nullable: expr.nullable,
    }));
    this.warnings = [...fitting.warnings];
  }

  write(variant: OutputVariant, context: WriteContext): readonly string[] {
    const [first] = this.layouts.values();
    const { schema, node } = this.layouts.get(variant) ?? first;
    return writeJson(variant, context, node, { zone: this.options.zone, ...envelopeFor(jsonText(schema)) });
  }
}
