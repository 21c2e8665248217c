import { js, lines, type Code, type Program } from '../../../base/code';
import { failData } from '../../../base/errors';
import { unchanged } from '../../../sql/runtime/casts';
import { Decoders } from '../decoders';
import { Encoders } from '../encoders';
import { TypePairs } from '../same-schema';
import { nullIndexOf, timeMarkOf, type AvroCollection, type AvroRecord, type AvroType } from '../schema';
import { withoutTimeMarks } from '../time-type';
import { fillerOf } from './defaults';
import type { Resolution } from './resolution';
import { isScalar } from './scalars';

/**
 * Generates code that reads a value of one type from `reader`, and writes it to `writer` as another. What the
 * two encode alike is copied. The resolution must have found no problem with the pair.
 */
export class Transcoder {
  private readonly decoders: Decoders;
  private readonly encoders: Encoders;
  private readonly helpers = new TypePairs<Map<null, Code>>();

  constructor(
    private readonly program: Program,
    private readonly resolution: Resolution,
  ) {
    this.decoders = new Decoders(program);
    this.encoders = new Encoders(program);
  }

  /** Returns a statement. */
  transcode(from: AvroType, to: AvroType): Code {
    const { decoders, resolution } = this;
    if (resolution.isCopy(from, to)) return this.copy(decoders.skip(from));
    if (resolution.becomesMembers(from, to))
      return js`{ const members = ${decoders.read(withoutTimeMarks(from))}; ${this.encoders.write(withoutTimeMarks(to), js`members`)} }`;
    const transcodeBranch = (branch: AvroType): Code => {
      if (branch.kind === 'null') return this.writeNull(to);
      const target = resolution.branchFor(branch, from, to)!;
      return js`${writeIndex(to, target)} ${this.transcodeValue(branch, target)}`;
    };
    return from.kind === 'union' ? decoders.branches(from, transcodeBranch) : transcodeBranch(from);
  }

  /** A statement that writes a SQL value, which is not null, of the scalar type `from`. */
  writeScalar(value: Code, from: AvroType, to: AvroType): Code {
    return this.convertScalar(timeMarkOf(from) ? this.encoders.encode(from, value) : value, from, to);
  }

  /** As `writeScalar`, but a time of day comes as its raw value, which may lie outside the day. */
  private convertScalar(value: Code, from: AvroType, to: AvroType): Code {
    const { convert, isRaw } = this.resolution.scalar(from, to)!;
    const given = isRaw ? this.encoders.encode(withoutTimeMarks(from), value) : value;
    const write = (result: Code): Code =>
      isRaw ? this.encoders.writeRaw(to, result) : this.encoders.write(withoutTimeMarks(to), result);
    const converted =
      convert === unchanged ? given : js`${this.program.bind(convert)}(${given}, 0) ?? ${this.failOnNull()}`;
    return js`{ const converted = ${converted}; ${write(js`converted`)} }`;
  }

  writeNull(to: AvroType): Code {
    if (to.kind === 'null') return js`;`;
    return nullIndexOf(to) < 0 ? js`${this.failOnNull()};` : js`writer.int(${nullIndexOf(to)});`;
  }

  private failOnNull(): Code {
    return js`${this.program.bind(refuseNull)}()`;
  }

  private transcodeValue(from: AvroType, to: AvroType): Code {
    if (this.resolution.isCopy(from, to)) return this.copy(this.decoders.skip(from));
    if (isScalar(from)) return this.convertScalar(this.decoders.read(withoutTimeMarks(from)), from, to);
    const body = (): Code =>
      from.kind === 'record'
        ? this.transcodeRecord(from, to as AvroRecord)
        : this.transcodeItems(from as AvroCollection, to as AvroCollection);
    const made = this.helpers.get(from, to) ?? this.helpers.set(from, to, new Map());
    return js`${this.program.helper(made, null, js`transcode`, js`reader, writer, depth`, body)}(reader, writer, depth);`;
  }

  private transcodeItems(from: AvroCollection, to: AvroCollection): Code {
    const key = from.kind === 'map' ? this.copy(js`reader.take(reader.int());`) : js``;
    const item = js`${key} ${this.transcode(from.item, to.item)}`;
    return js`${this.decoders.blocks(from, item, js`writer.long(count);`)} writer.byte(0);`;
  }

  /** Reads ahead to each field as it is needed. One that was passed on the way is gone back to. */
  private transcodeRecord(from: AvroRecord, to: AvroRecord): Code {
    const statements = [this.decoders.enterRecord()];
    let next = 0;
    const skipTo = (end: number): void => {
      for (; next < end; next++)
        statements.push(js`const start${next} = reader.at; ${this.decoders.skip(from.fields[next].type)}`);
    };
    for (const [i, source] of this.resolution.sourcesOf(from, to).entries()) {
      if (!source) {
        statements.push(js`writer.raw(${this.program.bind(fillerOf(to.fields[i]))});`);
        continue;
      }
      const position = from.fields.indexOf(source);
      const write = this.transcode(source.type, to.fields[i].type);
      skipTo(position);
      statements.push(
        position === next
          ? js`const start${next++} = reader.at; ${write}`
          : js`{ const resume = reader.at; reader.at = start${position}; ${write} reader.at = resume; }`,
      );
    }
    skipTo(from.fields.length);
    return lines(statements);
  }

  private copy(skip: Code): Code {
    return js`{ const start = reader.at; ${skip} writer.copy(reader, start, reader.at); }`;
  }
}

/** A statement that writes the index of `branch`, if `type` is a union. */
export function writeIndex(type: AvroType, branch: AvroType): Code {
  return type.kind === 'union' ? js`writer.int(${type.branches.indexOf(branch)});` : js``;
}

function refuseNull(): never {
  return failData('NOT_NULL_ASSERT_VIOLATION', 'it is null, which its field in the output does not allow');
}
