// One pipeline's life under a drawn history of its input: versions come, records come, and it is deployed again.
import { Copies } from '../embedded';
import { times, type Random } from '../random';
import { kafka, prefix, register, Scene } from '../scene';
import { hasSubject, setCompatibility, versionsOf, writerSchemaOf } from '../subjects';
import { drawHistory, mayFollow, typeOf } from './history';
import { outline, type RecordType } from './schemas';
import { drawSteps, type DrawnStep } from './steps';
import { capacityOf, Comparer, drawValue, meaningOf, type Row } from './values';

const PARTITIONS = 3;

export class Trial {
  /** What happened, for the message of a failure. */
  private readonly story: string[] = [];
  private readonly scene = new Scene(kafka);
  private readonly copies = new Copies(this.scene);
  private readonly subject = `${this.scene.output}-value`;
  private versions: RecordType[] = [];
  private changes: string[][] = [];
  private readonly schemaIds: number[] = [];
  private unusedSteps: DrawnStep[] = [];
  private steps: DrawnStep[] = [];
  /** Those of the copies that a rolling deployment has yet to replace. */
  private formerSteps?: DrawnStep[];
  /** By each record's text, the rows that it may become. */
  private readonly expected = new Map<string, Row[]>();
  private checkedVersions = 1;
  private started = 0;

  constructor(
    private readonly random: Random,
    private readonly level: string,
  ) {}

  async run() {
    try {
      await this.play();
    } catch (error) {
      const written = (await hasSubject(this.subject)) ? await versionsOf(this.subject) : [];
      const outputs = written.map(
        (schema, index) => `output v${index + 1}: ${outline(schema as RecordType)}`,
      );
      throw new Error([(error as Error).message, ...this.story, ...outputs].join('\n'), { cause: error });
    } finally {
      await this.copies.stop().catch(() => {});
    }
  }

  private async play() {
    const { random, scene, level } = this;
    await kafka.createTopic(scene.input, PARTITIONS);
    for (const topic of [scene.input, scene.output]) await setCompatibility(`${topic}-value`, level);
    ({ versions: this.versions, changes: this.changes } = await drawHistory(
      random,
      level,
      `${scene.name}-draft`,
    ));

    await this.registerUpTo(random.int(1, this.versions.length));
    this.unusedSteps = drawSteps(random, this.versions, this.schemaIds.length, level);
    this.steps = this.unusedSteps.splice(0, random.int(0, 2));
    await this.send();
    this.startCopies();
    await this.settle();

    const events = [...times(this.versions.length - this.schemaIds.length, () => 'version'), 'records'];
    const deployments = times(random.int(1, 2), () => random.pick(['restart', 'rolling']));
    for (const event of random.shuffled([...events, ...deployments])) {
      if (event === 'restart') await this.restart();
      if (event === 'rolling') await this.beginRolling();
      if (event === 'version') await this.registerUpTo(this.schemaIds.length + 1);
      await this.send();
      await this.settle();
      // A rolling deployment can outlast the next event.
      if (random.chance()) await this.endRolling();
    }

    await this.endRolling();
    await this.send(random.shuffled([...this.versions.keys()]));
    await this.settle();
    await this.copies.stop();
    await this.checkValues();
    const latest = capacityOf(typeOf((await versionsOf(this.subject)).at(-1)));
    expect({ lackedByLatest: this.needed().filter((entry) => !latest.includes(entry)) }).toEqual({
      lackedByLatest: [],
    });
  }

  private async registerUpTo(count: number) {
    for (let index = this.schemaIds.length; index < count; index++) {
      const schema = this.versions[index];
      this.schemaIds.push((await register(`${this.scene.input}-value`, schema)).id);
      this.story.push(`input v${index + 1} (${this.changes[index].join(', ')}): ${outline(schema)}`);
    }
  }

  /** A record for each of these versions, or else for a few of those that are registered. */
  private async send(
    indexes = times(this.random.int(1, 3), () => this.random.int(0, this.schemaIds.length - 1)),
  ) {
    const { random } = this;
    const fitsFloat = this.changes.flat().some((change) => change === 'promote' || change === 'add a branch');
    const records = indexes.map((index) => {
      const type = typeOf(this.versions[index]);
      const number = this.expected.size;
      const hasLongId = this.versions[index].fields.some(
        ({ name, type }) => name === 'id' && type === 'long',
      );
      const stable = { id: hasLongId ? 2 ** 40 + number : number, day: 19_000 + number, text: `r${number}` };
      const value = { ...(drawValue(random, type, fitsFloat) as Row), ...stable };
      const after = (steps: DrawnStep[]) =>
        steps.reduce((row, step) => step.row(row), meaningOf(type, value) as Row);
      this.expected.set(stable.text, [this.steps, this.formerSteps ?? this.steps].map(after));
      const partition = random.int(0, PARTITIONS - 1);
      this.story.push(`${stable.text} of v${index + 1} to partition ${partition}`);
      return {
        partition,
        key: stable.text,
        value: Buffer.concat([prefix(this.schemaIds[index]), type.toBuffer(value)]),
      };
    });
    await this.scene.send(records);
  }

  private startCopies(count = this.random.int(1, PARTITIONS)) {
    const steps = this.steps.map(({ written }) => written);
    this.story.push(`start ${count} with ${JSON.stringify(steps)}`);
    times(count, () => this.copies.start(`copy${this.started++}`, { steps }));
  }

  private addSteps() {
    this.steps = [...this.steps, ...this.unusedSteps.splice(0, this.random.int(1, 2))];
  }

  private async restart() {
    this.story.push('stop all');
    await this.copies.stop();
    this.formerSteps = undefined;
    this.addSteps();
    this.startCopies();
  }

  /** One new copy joins up to two old ones. */
  private async beginRolling() {
    await this.endRolling();
    await this.copies.stop(this.copies.names.slice(PARTITIONS - 1));
    this.formerSteps = this.steps;
    this.addSteps();
    this.story.push(`keep ${this.copies.names.length}`);
    this.startCopies(1);
  }

  private async endRolling() {
    if (!this.formerSteps) return;
    this.story.push('stop the old copies');
    await this.copies.stop(this.copies.names.slice(0, -1));
    this.formerSteps = undefined;
  }

  /** Waits for the records that were sent, and checks the versions that they added to the output's subject. */
  private async settle() {
    await this.copies.balanced();
    await this.copies.caughtUp();
    const written = await versionsOf(this.subject);
    this.story.push(`the output is at v${written.length}`);
    const needed = new Set(this.needed());
    for (; this.checkedVersions < written.length; this.checkedVersions++) {
      const earlier = written.slice(0, this.checkedVersions);
      const schema = written[this.checkedVersions];
      const kept = new Set(capacityOf(typeOf(schema)));
      const lost = capacityOf(typeOf(earlier.at(-1))).filter(
        (entry) => needed.has(entry) && !kept.has(entry),
      );
      const version = `output v${this.checkedVersions + 1}`;
      if (lost.length > 0) throw new Error(`${version} goes back: it loses ${lost.join(', ')}`);
      if (!mayFollow(earlier, schema, this.level))
        throw new Error(`avsc finds that ${version} is not ${this.level}`);
    }
  }

  /** What the newest steps make of the newest input. */
  private needed() {
    const newest = capacityOf(typeOf(this.versions[this.schemaIds.length - 1]));
    return this.steps.reduce((entries, step) => step.capacity(entries), newest);
  }

  private async checkValues() {
    const comparer = new Comparer(this.versions);
    const records = await kafka.consume(this.scene.output);
    for (const record of records) {
      const schema = await writerSchemaOf(record);
      const type = typeOf(schema);
      const actual = meaningOf(type, type.fromBuffer(record.value!.subarray(5)));
      const verdicts = this.expected.get(String(record.key))!.map((row) => comparer.differences(row, actual));
      if (verdicts.every((differences) => differences.length > 0))
        throw new Error(
          `In ${record.key}, ${verdicts[0].join('; ')}\nIts schema: ${outline(schema as RecordType)}`,
        );
    }
    expect(new Set(records.map(({ key }) => String(key)))).toEqual(new Set(this.expected.keys()));
  }
}
