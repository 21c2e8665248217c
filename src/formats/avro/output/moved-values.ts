// The Avro type of a value that steps have only chosen or moved.
import type { JsonObject } from '../../../base/json';
import type { Expr, ExprOf, Move } from '../../../sql/tree';
import { acceptsType, type SqlType } from '../../../sql/types';
import { alternativesOf } from '../../../sql/typing/choices';
import { avroFieldOf } from '../input-field';
import { logicalTypeOf } from '../logical-types';
import { sameSchema } from '../same-schema';
import { admitsNull, primitive, unionOf, valueBranchesOf, withoutNull, type AvroType } from '../schema';
import { sqlTypeOf } from '../sql-types';

/** A type, with the default, doc and properties of the field that had it. */
export interface MovedValue {
  readonly type: AvroType;
  readonly json: JsonObject;
}

export class MovedValues {
  private readonly known = new Map<Expr, MovedValue | undefined>();

  /** `typeOfStruct` derives the type of a struct that steps have built or edited. */
  constructor(private readonly typeOfStruct: (struct: ExprOf<'struct'>) => AvroType) {}

  /** Undefined if some value is computed, or the values come from fields of different schemas. */
  of(expr: Expr): MovedValue | undefined {
    if (!this.known.has(expr)) {
      const moved = common(alternativesOf(expr).map((alternative) => this.ofAlternative(alternative)));
      this.known.set(expr, moved && acceptsType(sqlTypeOf(moved.type), expr.type) ? moved : undefined);
    }
    return this.known.get(expr);
  }

  private ofAlternative(expr: Expr): MovedValue | undefined {
    if (expr.kind === 'input') return avroFieldOf(expr.source)?.field;
    if (expr.kind === 'struct') return { type: this.typeOfStruct(expr), json: {} };
    return expr.kind === 'call' && expr.move ? this.ofCall(expr.type, expr.move) : undefined;
  }

  private ofCall(type: SqlType, { sources, field }: Move): MovedValue | undefined {
    const moved = sources
      .filter((source) => alternativesOf(source).length > 0)
      .map((source) => this.of(source));
    const whole = field === undefined ? common(moved) : undefined;
    if (whole && acceptsType(sqlTypeOf(whole.type), type)) return whole;

    const taken = moved.map((source) => {
      const element = source && innermostOf(source.type);
      return element && (field === undefined ? { type: element, json: {} } : fieldOf(element, field));
    });
    const part = common(taken);
    if (!part || acceptsType(sqlTypeOf(part.type), type)) return part;
    return { type: nestedLike(type, innermostOf(part.type)), json: {} };
  }
}

function common(values: readonly (MovedValue | undefined)[]): MovedValue | undefined {
  const [first] = values;
  const isAlike = (value: MovedValue | undefined): boolean =>
    value !== undefined && sameSchema(withoutNull(first!.type), withoutNull(value.type), false);
  return first && values.every(isAlike) ? first : undefined;
}

/** What is inside any arrays and maps. */
function innermostOf(type: AvroType): AvroType {
  const value = withoutNull(type);
  return 'item' in value ? innermostOf(value.item) : value;
}

function fieldOf(struct: AvroType, position: number): MovedValue | undefined {
  if (struct.kind === 'union') return { type: valueBranchesOf(struct)[position], json: {} };
  return struct.kind === 'record' && !logicalTypeOf(struct) ? struct.fields[position] : undefined;
}

/** Puts `element` inside the arrays and maps that `type` has. */
function nestedLike(type: SqlType, element: AvroType): AvroType {
  if (type.kind !== 'array' && type.kind !== 'map') return element;
  const item = nestedLike(type.kind === 'array' ? type.element : type.value, element);
  const isWidened = type.containsNull && !admitsNull(item);
  return {
    kind: type.kind,
    item: isWidened ? unionOf([primitive('null'), ...valueBranchesOf(item)]) : item,
    json: {},
  };
}
