import { failData } from '../../../base/errors';
import { add, divide, multiply, subtract, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { checkElements } from '../../runtime/limits';
import { callHelper } from '../../tree';
import { arrayType, isDatetime, isIntegral, typeName, type Value } from '../../types';
import { unify, withoutStringPromotion } from '../../typing/common-type';
import { ANY } from '../../typing/parameters';
import type { FunctionDefinition } from '../definition';

function integerSequence(start: Integer, stop: Integer, step: Integer = start <= stop ? 1 : -1): Value {
  if (start === stop) return [start];
  if (step === 0 || step > 0 !== stop > start)
    failData('INVALID_PARAMETER_VALUE', `steps of ${step} do not lead from ${start} to ${stop}`);
  const length = Number(divide(subtract(stop, start), step)) + 1;
  checkElements(length);
  return Array.from({ length }, (_, i) => add(start, multiply(step, i)));
}

export const sequence: FunctionDefinition = {
  name: 'sequence',
  takes: { start: ANY, stop: ANY, 'step?': ANY },
  returns: 'an array of integers',
  doc: 'The integers from `start` to `stop`, in steps of 1 or -1 unless given.',
  examples: { 'sequence(1, 7, 3)': '[1, 4, 7]' },
  build(args, settings) {
    if (isDatetime(args[0].type))
      throw new SqlError('UNSUPPORTED_FEATURE', 'a sequence of dates or timestamps is not supported');
    const bounds = unify(args, 'the arguments of sequence', settings, withoutStringPromotion);
    if (!isIntegral(bounds[0].type))
      throw new SqlError('DATATYPE_MISMATCH', `sequence takes integers, not ${typeName(bounds[0].type)}`);
    return callHelper(arrayType(bounds[0].type, false), integerSequence, bounds);
  },
};
