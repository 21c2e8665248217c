// Fits rows to a schema that was not derived from them: a version of the output's subject, or someone else's.
import { Validator } from '@cfworker/json-schema';
import type { ByteWriter } from '../../../base/byte-writer';
import { failData, quote } from '../../../base/errors';
import { without } from '../../../base/json';
import type { Zone } from '../../../sql/runtime/zone';
import { isIntegral, isNested } from '../../../sql/types';
import { Fitting, refuseTarget } from '../../json/declared/fitting';
import type { JsonNode } from '../../json/description';
import { Encoders } from '../../json/encoders';
import { addedConstraints } from '../constraints';
import { isFreeForm, shapeOfNode, type PropertySource } from '../describe';
import { Holding, holdsUndeclared } from '../evolution/holding';
import { printDocument } from '../print';
import { isPlainNumber } from '../scalars';
import type { Subschema } from '../subschema';

const VALIDATED_DRAFT = 'https://json-schema.org/draft/2019-09/schema';

export function targetFitting(zone: Zone, mayLeaveOut?: (column: string) => boolean): Fitting {
  const fitting: Fitting = new Fitting({ mayLeaveOut, special, finish });
  return fitting;

  /** Where the target does not say how a value is spelled, it stays as it is. */
  function special(own: JsonNode, target: JsonNode, path: string): JsonNode | undefined {
    const shape = shapeOfNode(target);
    if (!shape) return undefined;
    const { nullable, isRequired, omitsNull } = target;
    const asItIs = { ...own, nullable, isRequired, omitsNull, default: undefined, source: target.source };
    if (target.members && own.members && isFreeForm(shape)) return asItIs;
    // A missing member would be read as the target's default.
    const explicit = target.default === undefined ? asItIs : { ...asItIs, isRequired: true };
    if (isPlainNumber(shape) && isIntegral(own.type)) return finish(own, explicit, path);
    if (isPlainNumber(shape) && own.type.kind === 'decimal')
      return finish(own, { ...explicit, codec: undefined }, path);
    if (target.type.kind !== 'variant') return undefined;
    if (new Holding().holdsValues(schemaOf(target), schemaOf(own))) return explicit;
    if (!isNested(own.type)) return validated(explicit, schemaOf(target));
    return refuseTarget(
      `${subjectAt(path)} is a choice, and none of its branches is sure to hold the column`,
    );
  }

  function finish(own: JsonNode, fitted: JsonNode, path: string): JsonNode {
    const from = shapeOfNode(own);
    const to = shapeOfNode(fitted);
    if (!from || !to) return fitted;
    const added = addedConstraints(from.keywords, to.keywords);
    if (!isNested(fitted.type))
      return added.length > 0 ? validated(fitted, without(to.keywords, 'type')) : fitted;
    if (added.length > 0) fitting.warn(`${subjectAt(path)} has ${added.join(' and ')}, which is not checked`);
    if (!fitted.members || holdsUndeclared(to, from)) return fitted;
    fitting.warn(`${subjectAt(path)} does not take the input's undeclared members, which are left out`);
    return { ...fitted, isOpen: false };
  }

  /** Checks each value against the schema once it is written. */
  function validated(node: JsonNode, schema: Subschema): JsonNode {
    const validator = new Validator(JSON.parse(printDocument({ draft: VALIDATED_DRAFT, root: schema })));
    const encode = new Encoders(zone).nonNull(node.type, node, '');
    const write = (writer: ByteWriter, value: never): void => {
      const start = writer.at;
      encode(writer, value);
      const text = writer.bytes.toString('utf8', start, writer.at);
      const [error] = validator.validate(JSON.parse(text)).errors;
      if (error)
        failData('VALUE_DOES_NOT_FIT', `${quote(text)} breaks "${error.keyword}" in the output's schema`);
    };
    const read = (): never => failData('VALUE_DOES_NOT_FIT', 'this description is only for writing');
    return { ...node, codec: { name: 'validated', read, write } };
  }
}

function schemaOf({ source }: JsonNode): Subschema {
  return (source as PropertySource).property.schema;
}

function subjectAt(path: string): string {
  return path === '' ? 'the value' : quote(path);
}
