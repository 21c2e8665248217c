// A message as a row. A message has no mark at its end, so it takes all the bytes that are left.
import { js, lines, type Code, type Program } from '../../../base/code';
import { quote } from '../../../base/errors';
import type { MarkErrorSite, RowReader } from '../../format';
import { fullNameOf, messageIn, typesIn, type Field, type Message } from '../schema';
import { logicalOf } from '../sql-types';
import { structDecoder } from './decoder';
import { InputField } from './input-field';
import { Scanner } from './scanner';

export class ProtobufRowReader implements RowReader {
  readonly row: InputField;
  readonly recordName: string;

  constructor(
    private readonly program: Program,
    private readonly message: Message,
  ) {
    this.row = new InputField({ name: '', number: 0, type: message, label: 'required' }, program);
    this.recordName = fullNameOf(message);
  }

  scan(mark: MarkErrorSite): Code {
    const { program, row, message } = this;
    const scanner = new Scanner(program);
    const state = program.bind(scanner.state);
    return lines([
      ...row.declarations(),
      js`{`,
      js`const { bytes, at: messageStart, end: messageEnd } = reader;`,
      js`let at = messageStart;`,
      scanner.fields(message, js`messageEnd`, js`0`, row.observer(mark)),
      row.found({ start: js`messageStart`, end: js`messageEnd` }),
      mark(''),
      // The decoder merges a message's occurrences, and then names the field that is lacking.
      js`if (${state}.mayLackRequired) { ${state}.mayLackRequired = false; reader.at = messageStart; ${program.bind(structDecoder(message))}(reader, messageEnd); }`,
      js`reader.at = messageEnd;`,
      js`}`,
    ]);
  }

  warnings(): string[] {
    return this.row.decodedFields().flatMap((input) => {
      const lossy = fieldsIn(input.field).find((field) => logicalOf(field)?.readingDrops);
      if (!lossy) return [];
      const verb = lossy === input.field ? 'is' : 'holds';
      return `${quote(input.path().join('.'))} ${verb} ${fullNameOf(messageIn(lossy)!)}, and expressions drop its ${logicalOf(lossy)!.readingDrops}`;
    });
  }
}

function fieldsIn(field: Field): Field[] {
  const message = messageIn(field);
  return [
    field,
    ...[...typesIn(message ? [message] : [])].flatMap((type) => (type.kind === 'message' ? type.fields : [])),
  ];
}
