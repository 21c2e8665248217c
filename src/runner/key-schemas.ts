// Keys pass through with their schema ids. Sinks look those up under `<output>-key`, so they are registered there.
import { getOrAdd } from '../base/collections';
import { TidemillError } from '../base/errors';
import { LifetimeEnded, type Lifetime } from '../base/lifetime';
import { describeSchemaId, type SchemaId } from '../registry/schema-ids';
import type { SchemaStore } from '../registry/store';
import type { KnownKeys } from './task';

/** Binary keys can look framed by chance. After this many that are not, a topic's keys are left alone for a while. */
const MAX_MISSES = 8;
const PAUSE_MS = 300_000;
/** Records never wait longer than this for their keys' sake. */
const MAX_WAIT_MS = 10_000;

interface TopicKeys {
  readonly topic: string;
  readonly ids: SchemaId[];
  pausedUntil: number;
  misses: number;
}

export class KeySchemas {
  private readonly topics = new Map<string, TopicKeys>();

  constructor(
    private readonly store: SchemaStore,
    private readonly outputs: readonly string[],
    private readonly lifetime: Lifetime,
  ) {}

  get known(): KnownKeys[] {
    return [...this.topics.values()];
  }

  /** Never fails the job: the keys are right either way, and only some sinks need the subject. */
  async ensure(topic: string, id: SchemaId): Promise<void> {
    const keys = getOrAdd(this.topics, topic, () => ({ topic, ids: [], pausedUntil: 0, misses: 0 }));
    if (keys.ids.includes(id) || keys.pausedUntil > Date.now()) return;
    const isFramed = await this.lifetime
      .withTimeout(MAX_WAIT_MS, () => this.copy(topic, id))
      .catch((error) => {
        this.lifetime.throwIfEnded();
        if (!(error instanceof LifetimeEnded)) throw error;
        this.lifetime.log.warn(
          { topic },
          `the keys' ${describeSchemaId(id)} is not registered for the outputs yet, as the registry does not answer`,
        );
      });
    if (isFramed === undefined || (!isFramed && ++keys.misses > MAX_MISSES))
      keys.pausedUntil = Date.now() + PAUSE_MS;
    else keys.ids.push(id);
  }

  /** Returns false if the id is not that of one of the topic's key schemas. */
  private async copy(topic: string, id: SchemaId): Promise<boolean> {
    for (const output of this.outputs) {
      try {
        if (!(await this.copyWithRetry(topic, id, output))) return false;
      } catch (error) {
        if (!(error instanceof TidemillError)) throw error;
        this.lifetime.log.warn(
          { topic },
          `the keys' ${describeSchemaId(id)} is not under ${output}-key, where sinks may look for it: ${error.message}`,
        );
      }
    }
    return true;
  }

  /** Copies that register at the same moment can conflict. */
  private async copyWithRetry(topic: string, id: SchemaId, output: string): Promise<boolean | undefined> {
    const copy = async (): Promise<boolean | undefined> => this.store.copyKeySchema?.(id, topic, output);
    return copy().catch(copy);
  }
}
