import type { Format, Schema, SchemaVersion } from './format';

/** The part of a `Schema` that concerns versions, for a format whose schemas no registry holds. */
export abstract class UnregisteredSchema implements SchemaVersion {
  abstract readonly format: Format;
  readonly recordName: string | undefined = undefined;

  abstract text(): string;
  abstract columnNames(): Set<string>;

  isSameAs(other: Schema): boolean {
    return other.format === this.format && other.text() === this.text();
  }

  isVersionOf(other: Schema): boolean {
    return other.format === this.format;
  }

  whyCannotRead(writer: Schema): string {
    return writer.format === this.format ? '' : 'it is in another format';
  }

  changesOfMeaning(): string[] {
    return [];
  }

  isHeldBy(other: Schema): boolean {
    return this.isSameAs(other);
  }

  successorOf(this: Schema): Schema {
    return this;
  }

  revised(this: Schema): Schema {
    return this;
  }
}
