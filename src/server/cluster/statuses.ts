// The status topic, where each worker regularly reports on its pipelines. Old reports are never needed.
import { singleFlight } from '../../base/async';
import { objectIn } from '../../base/json';
import type { Cluster } from '../../kafka/cluster';
import { BatchRefused } from '../../kafka/producer';
import { ensureTopic } from '../../kafka/topics';
import type { WorkerReport } from '../reports';
import { FORMAT_VERSION } from './configs';
import { TopicLog } from './topic-log';

const TOPIC_SETTINGS = { 'cleanup.policy': 'delete', 'retention.ms': '600000', 'segment.ms': '600000' };
const REPORTS_PER_SESSION = 5;

export class StatusStore {
  private readonly others = new Map<string, { readonly report: WorkerReport; readonly lastSeenAt: number }>();
  private readonly topicLog: TopicLog;
  private timer?: NodeJS.Timeout;
  private isOutdated = false;
  private hasLeft = false;

  /** A worker that is silent for `sessionMs` counts as gone. */
  constructor(
    private readonly cluster: Cluster,
    readonly topic: string,
    private readonly sessionMs: number,
    private readonly ownReport: () => WorkerReport,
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
    // The first write is awaited, so that a missing permission shows at once.
    await this.write();
    if (!this.cluster.lifetime.hasEnded)
      this.timer = setInterval(() => this.publish(), this.sessionMs / REPORTS_PER_SESSION);
  }

  reports(): WorkerReport[] {
    for (const [id, { lastSeenAt }] of this.others)
      if (performance.now() - lastSeenAt > this.sessionMs) this.others.delete(id);
    return [this.ownReport(), ...Array.from(this.others.values(), ({ report }) => report)].sort((a, b) =>
      a.id < b.id ? -1 : 1,
    );
  }

  publish(): void {
    this.isOutdated = true;
    // A failed write is ignored, since the timer soon sends a newer report.
    if (this.timer) this.writeUntilCurrent().catch(() => {});
  }

  async leave(): Promise<void> {
    this.hasLeft = true;
    if (this.timer) await this.topicLog.append([[this.ownReport().id, null]]);
  }

  private readonly writeUntilCurrent = singleFlight(async () => {
    while (this.isOutdated && !this.hasLeft) {
      this.isOutdated = false;
      await this.write();
    }
  });

  private async write(): Promise<void> {
    const { id, pipelines } = this.ownReport();
    await this.topicLog.append([[id, { version: FORMAT_VERSION, pipelines }]]).catch((error) => {
      if (!(error instanceof BatchRefused && error.isTooLarge)) throw error;
      const brief = pipelines.map((report) => ({ ...report, errors: [], partitions: [] }));
      return this.topicLog.append([[id, { version: FORMAT_VERSION, pipelines: brief }]]);
    });
  }

  private read(id: string, text: string | null): void {
    const { version, pipelines }: Record<string, unknown> = objectIn(text ?? '');
    if (id === this.ownReport().id) return;
    if (version !== FORMAT_VERSION || !Array.isArray(pipelines)) return void this.others.delete(id);
    // A worker that has just joined reads from the end of the topic, so it has no report from this one yet.
    if (!this.others.has(id)) this.publish();
    this.others.set(id, { report: { id, pipelines }, lastSeenAt: performance.now() });
  }
}
