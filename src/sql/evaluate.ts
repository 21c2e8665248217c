import { js, Program } from '../base/code';
import { Emitter } from './emitter';
import { inStep, withinStack } from './step-error';
import { parseExpression } from './syntax/parse';
import { structOf, type RecordContext } from './tree';
import type { SqlType, Value } from './types';
import { Analyzer } from './typing/analyzer';
import { RowEditor } from './typing/row-editor';
import { Scope } from './typing/scope';
import type { SqlSettings } from './typing/settings';

/** The value of an expression without columns. */
export function evaluate(
  sql: string,
  settings: SqlSettings,
  context: RecordContext,
): { type: SqlType; value: Value } {
  const emitter = new Emitter(new Program());
  const { type, result } = inStep({ sql, configPath: [] }, () =>
    withinStack(() => {
      const expr = new Analyzer(new Scope(new RowEditor(structOf([]))), settings).expression(
        parseExpression(sql),
      );
      return { type: expr.type, result: emitter.value(expr) };
    }),
  );
  const main = js`function evaluate(context) {\n${emitter.code()}\nreturn ${result};\n}`;
  return { type, value: emitter.program.build<(context: RecordContext) => Value>(main)(context) };
}
