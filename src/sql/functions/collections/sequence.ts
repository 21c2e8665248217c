import type { Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { datetimeSequence, integerSequence } from '../../runtime/sequences';
import { callHelper, type Expr } from '../../tree';
import { arrayType, isDatetime, isIntegral, isInterval, typeName, type CalendarInterval } from '../../types';
import { unify } from '../../typing/common-type';
import { asCalendarInterval } from '../../typing/literals';
import { ANY } from '../../typing/parameters';
import { zoneOf, type SqlSettings } from '../../typing/settings';
import type { FunctionDefinition } from '../definition';

function build(args: readonly Expr[], settings: SqlSettings): Expr {
  const interval = args[2] && isInterval(args[2].type) ? args[2] : undefined;
  const bounds = unify(interval ? args.slice(0, 2) : args, 'the arguments of sequence', settings);
  const { type } = bounds[0];
  if (isIntegral(type) && !interval) return callHelper(arrayType(type, false), integerSequence, bounds);
  if (!isDatetime(type) || bounds.length > 2) {
    const given = args.map((arg) => typeName(arg.type)).join(', ');
    const problem = `sequence takes integers, or dates or timestamps with an interval as the step, not ${given}`;
    throw new SqlError('DATATYPE_MISMATCH', problem);
  }
  const zone = zoneOf(type, settings);
  const helper = (start: Integer, stop: Integer, step?: CalendarInterval): Integer[] =>
    datetimeSequence(type, zone, start, stop, step);
  return callHelper(
    arrayType(type, false),
    helper,
    interval ? [...bounds, asCalendarInterval(interval)] : bounds,
  );
}

export const sequence: FunctionDefinition = {
  name: 'sequence',
  takes: { start: ANY, stop: ANY, 'step?': ANY },
  returns: 'an array of integers, dates or timestamps',
  doc:
    'The values from `start` to `stop`. For dates and timestamps the step is an interval, whose months and whole ' +
    'days follow the wall clock. Unless given, it is 1 or one day, towards `stop`.',
  examples: {
    'sequence(1, 7, 3)': '[1, 4, 7]',
    "sequence(DATE '2024-01-31', DATE '2024-04-01', INTERVAL 1 MONTH)":
      '[2024-01-31, 2024-02-29, 2024-03-31]',
  },
  build,
};
