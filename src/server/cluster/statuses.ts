// Each worker tells the others how its pipelines are. Nothing here needs to last.
import { singleFlight } from '../../base/async';
import { objectIn } from '../../base/json';
import type { Cluster } from '../../kafka/cluster';
import { BatchRefused } from '../../kafka/producer';
import { ensureTopic } from '../../kafka/topics';
import type { WorkerReport } from '../reports';
import { FORMAT_VERSION } from './configs';
import { TopicLog } from './topic-log';

const TOPIC_SETTINGS = { 'cleanup.policy': 'delete', 'retention.ms': '600000', 'segment.ms': '600000' };
const REPORTS_A_SESSION = 5;

export class Statuses {
  private readonly others = new Map<string, { readonly report: WorkerReport; readonly heardAt: number }>();
  private readonly topicLog: TopicLog;
  private timer?: NodeJS.Timeout;
  private isOutdated = false;
  private hasLeft = false;

  /** A worker that is silent for `sessionMs` counts as gone. */
  constructor(
    private readonly cluster: Cluster,
    readonly topic: string,
    private readonly sessionMs: number,
    private readonly own: () => WorkerReport,
  ) {
    this.topicLog = new TopicLog(cluster, topic);
    cluster.lifetime.onEnd(() => clearInterval(this.timer));
  }

  async open(fail: (error: unknown) => void): Promise<void> {
    const create = (): Promise<unknown> =>
      ensureTopic(this.cluster, this.topic, { partitions: 1, settings: TOPIC_SETTINGS });
    await create();
    this.cluster.onTopicChange((topic) => topic === this.topic && create().catch(fail));
    await this.topicLog.follow('latest', { read: (id, text) => this.read(id, text), changed() {}, fail });
    // The first is waited for, so that a missing permission shows at once.
    await this.write();
    if (!this.cluster.lifetime.hasEnded)
      this.timer = setInterval(() => this.publish(), this.sessionMs / REPORTS_A_SESSION);
  }

  reports(): WorkerReport[] {
    for (const [id, { heardAt }] of this.others)
      if (performance.now() - heardAt > this.sessionMs) this.others.delete(id);
    return [this.own(), ...Array.from(this.others.values(), ({ report }) => report)].sort((a, b) =>
      a.id < b.id ? -1 : 1,
    );
  }

  publish(): void {
    this.isOutdated = true;
    // One that fails is made up for by the next.
    if (this.timer) this.writeUntilCurrent().catch(() => {});
  }

  async leave(): Promise<void> {
    this.hasLeft = true;
    if (this.timer) await this.topicLog.append([[this.own().id, null]]);
  }

  private readonly writeUntilCurrent = singleFlight(async () => {
    while (this.isOutdated && !this.hasLeft) {
      this.isOutdated = false;
      await this.write();
    }
  });

  private async write(): Promise<void> {
    const { id, pipelines } = this.own();
    await this.topicLog.append([[id, { version: FORMAT_VERSION, pipelines }]]).catch((error) => {
      if (!(error instanceof BatchRefused && error.isTooLarge)) throw error;
      const brief = pipelines.map((report) => ({ ...report, errors: [], partitions: [] }));
      return this.topicLog.append([[id, { version: FORMAT_VERSION, pipelines: brief }]]);
    });
  }

  private read(id: string, text: string | null): void {
    const { version, pipelines }: Record<string, unknown> = objectIn(text ?? '');
    if (id === this.own().id) return;
    if (version !== FORMAT_VERSION || !Array.isArray(pipelines)) return void this.others.delete(id);
    // A newcomer has not heard of this worker yet.
    if (!this.others.has(id)) this.publish();
    this.others.set(id, { report: { id, pipelines }, heardAt: performance.now() });
  }
}
