// The elements of `sequence`. Each is the start plus so many steps, and not the one before it plus a step, so a
// sequence that starts on the 31st returns to it after a short month.
import { failData } from '../../base/errors';
import { add, divide, multiply, subtract, type Integer } from '../../base/integer';
import type { CalendarInterval, SqlType } from '../types';
import { calendarIntervalText } from './interval-text';
import { checkElements } from './limits';
import { dateOf, MICROS_PER_DAY, shift, startOfDate } from './timestamps';
import { valueText } from './value-text';
import type { Zone } from './zone';

function wrongStep(step: Integer | string, start: Integer | string, stop: Integer | string): never {
  return failData('INVALID_PARAMETER_VALUE', `steps of ${step} do not lead from ${start} to ${stop}`);
}

function leads(start: Integer, stop: Integer, step: Integer): boolean {
  return start === stop || (step !== 0 && step > 0 === stop > start);
}

export function integerSequence(
  start: Integer,
  stop: Integer,
  step: Integer = start <= stop ? 1 : -1,
): Integer[] {
  if (start === stop) return [start];
  if (!leads(start, stop, step)) wrongStep(step, start, stop);
  const length = Number(divide(subtract(stop, start), step)) + 1;
  checkElements(length);
  return Array.from({ length }, (_, i) => add(start, multiply(step, i)));
}

/** Its sign is the direction of a step whose parts have different signs. */
function roughLength({ months, days, micros }: CalendarInterval): Integer {
  return add(multiply(months * 28 + days, MICROS_PER_DAY), micros);
}

/** `type` is a date or a timestamp. The step is one day towards `stop` unless given. */
export function datetimeSequence(
  type: SqlType,
  zone: Zone,
  start: Integer,
  stop: Integer,
  step: CalendarInterval = { months: 0, days: start <= stop ? 1 : -1, micros: 0 },
): Integer[] {
  const isOfDates = type.kind === 'date';
  if (isOfDates && step.months === 0 && step.days === 0)
    failData(
      'INVALID_PARAMETER_VALUE',
      `a step between dates must have days or months, but is ${calendarIntervalText(step)}`,
    );
  if (!leads(start, stop, roughLength(step)))
    wrongStep(calendarIntervalText(step), valueText(start, type, zone), valueText(stop, type, zone));
  if (!isOfDates) return instants(start, stop, step, zone);
  if (step.months === 0 && step.micros === 0) return integerSequence(start, stop, step.days);
  const midnights = instants(
    startOfDate(start as number, zone),
    startOfDate(stop as number, zone),
    step,
    zone,
  );
  return midnights.map((instant) => dateOf(instant, zone));
}

function instants(start: Integer, stop: Integer, step: CalendarInterval, zone: Zone): Integer[] {
  if (start === stop) return [start];
  const isRising = stop > start;
  const elements: Integer[] = [];
  for (let next = start; isRising ? next <= stop : next >= stop;) {
    const count = elements.push(next);
    checkElements(count);
    next = shift(start, step.months * count, step.days * count, multiply(step.micros, count), zone);
  }
  return elements;
}
