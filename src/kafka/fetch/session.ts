// A fetch session with one broker (KIP-227). The broker remembers the partitions and their offsets, so a
// request names only those that have changed.
import type { RequestOf, ResponseOf } from '../wire/api';
import type { Fetch } from '../wire/messages/records';

type Request = RequestOf<typeof Fetch>;
type PartitionRequest = Request['partitions'][number];

/** `name` is the topic and partition, such as `orders-3`. */
export type WantedPartition = Omit<PartitionRequest, 'maxBytes'> & { readonly name: string };

const NO_SESSION = 0;
const OPEN_EPOCH = 0;
const SESSIONLESS_EPOCH = -1;
const LAST_EPOCH = 2 ** 31 - 1;

export class FetchSession {
  private id = NO_SESSION;
  private epoch = OPEN_EPOCH;
  /** The partitions that the broker has cached for this session, once it has handled the last request. */
  private readonly cached = new Map<string, PartitionRequest>();

  /** A broker has few session slots, so no session is opened for a single partition, which would gain nothing. */
  nextRequest(
    wanted: readonly WantedPartition[],
    maxBytes: number,
  ): Pick<Request, 'sessionId' | 'sessionEpoch' | 'partitions' | 'forgotten'> {
    const { cached } = this;
    if (wanted.some(({ name, topicId }) => (cached.get(name)?.topicId ?? topicId) !== topicId)) this.reset();
    const partitions: PartitionRequest[] = [];
    for (const { name, topic, topicId, partition, offset, currentLeaderEpoch } of wanted) {
      const known = cached.get(name);
      if (known?.offset === offset && known.currentLeaderEpoch === currentLeaderEpoch) continue;
      const request = { topic, topicId, partition, offset, currentLeaderEpoch, maxBytes };
      cached.set(name, request);
      partitions.push(request);
    }
    const forgotten = cached.size > wanted.length ? this.forgetAllBut(wanted) : [];
    const needsNoSession = this.id === NO_SESSION && wanted.length === 1;
    return {
      sessionId: this.id,
      sessionEpoch: needsNoSession ? SESSIONLESS_EPOCH : this.epoch,
      partitions,
      forgotten,
    };
  }

  /** A broker gives no session id if it is old, has no free slot, or throttles the first request. */
  handleResponse({ sessionId }: Pick<ResponseOf<typeof Fetch>, 'sessionId'>): void {
    this.id = sessionId;
    if (sessionId === NO_SESSION) this.reset();
    else this.epoch = (this.epoch % LAST_EPOCH) + 1;
  }

  /** Call this after any error. The next request is then a full fetch, which replaces the broker's session. */
  reset(): void {
    this.epoch = OPEN_EPOCH;
    this.cached.clear();
  }

  private forgetAllBut(wanted: readonly WantedPartition[]): PartitionRequest[] {
    const names = new Set(wanted.map(({ name }) => name));
    const forgotten = [...this.cached].filter(([name]) => !names.has(name));
    for (const [name] of forgotten) this.cached.delete(name);
    return forgotten.map(([, request]) => request);
  }
}
