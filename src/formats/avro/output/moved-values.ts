// The Avro type of a value that steps have only chosen or moved.
import { without, type JsonObject } from '../../../base/json';
import { childrenOf, freeVariablesOf, type Expr, type ExprOf, type Move } from '../../../sql/tree';
import { acceptsType, type SqlType } from '../../../sql/types';
import { alternativesOf } from '../../../sql/typing/choices';
import { isValidDefault } from '../evolution/defaults';
import { avroFieldOf } from '../input-field';
import { logicalTypeOf } from '../logical-types';
import { sameSchema } from '../same-schema';
import {
  admitsNull,
  nullIndexOf,
  primitive,
  unionOf,
  valueBranchesOf,
  withoutNull,
  type AvroType,
} from '../schema';
import { sqlTypeOf } from '../sql-types';

/** A type, with the default, doc and properties of the field that had it. */
export interface MovedValue {
  readonly type: AvroType;
  readonly json: JsonObject;
}

const NULL = primitive('null');

export class MovedValues {
  private readonly known = new Map<Expr, MovedValue | undefined>();

  /** `typeOfStruct` derives the type of a struct that steps have built or edited. */
  constructor(private readonly typeOfStruct: (struct: ExprOf<'struct'>, element?: AvroType) => AvroType) {}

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
    if (expr.kind === 'struct') return { type: this.typeOfStruct(expr, this.elementBehind(expr)), json: {} };
    return 'move' in expr && expr.move ? this.ofCall(expr.type, expr.move) : undefined;
  }

  /** The record or union that a lambda has rebuilt as this struct: a parameter or a part of one, which has most of the struct's fields. */
  private elementBehind(struct: ExprOf<'struct'>): AvroType | undefined {
    const names = new Set(struct.fields.map(({ name }) => name));
    const reached = new Set(childrenOf(struct));
    for (const expr of reached) for (const child of childrenOf(expr)) reached.add(child);
    const variables = freeVariablesOf(struct);
    const parts = [...reached].filter(
      (expr) =>
        expr.kind === 'call' && expr.move && freeVariablesOf(expr).some((one) => variables.includes(one)),
    );
    let best: { type: AvroType; shared: number } | undefined;
    for (const expr of [...variables, ...parts]) {
      const moved = expr.type.kind === 'struct' ? this.of(expr) : undefined;
      if (!moved || expr.type.kind !== 'struct') continue;
      const shared = expr.type.fields.filter(({ name }) => names.has(name)).length;
      if (shared > (best?.shared ?? 0)) best = { type: withoutNull(moved.type), shared };
    }
    return best && 2 * best.shared >= names.size ? best.type : undefined;
  }

  private ofCall(type: SqlType, { sources, field, container }: Move): MovedValue | undefined {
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
    const model = container && this.of(container);
    const nested = nestedLike(type, innermostOf(part.type), model?.type);
    const json = model?.json ?? {};
    return { type: nested, json: isValidDefault(nested, json.default) ? json : without(json, 'default') };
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

/** Puts `element` inside the arrays and maps that `type` has. They keep the properties and nulls of those in `model`. */
function nestedLike(type: SqlType, element: AvroType, model?: AvroType): AvroType {
  const like = model && withoutNull(model);
  let value = element;
  if (type.kind === 'array' || type.kind === 'map') {
    const collection = like?.kind === type.kind && 'item' in like ? like : undefined;
    const item = nestedLike(type.kind === 'array' ? type.element : type.value, element, collection?.item);
    const isWidened = type.containsNull && !admitsNull(item);
    value = {
      kind: type.kind,
      item: isWidened ? unionOf([NULL, ...valueBranchesOf(item)]) : item,
      json: collection?.json ?? {},
    };
  }
  if (!model || !admitsNull(model) || admitsNull(value)) return value;
  return unionOf(
    nullIndexOf(model) === 0 ? [NULL, ...valueBranchesOf(value)] : [...valueBranchesOf(value), NULL],
  );
}
