// What the worker sends to the page.
export interface Overview {
  readonly worker: string;
  readonly pipelines: readonly PipelineView[];
}

export interface Point {
  readonly time: number;
  readonly rate: number;
  readonly lag: number;
}

export interface PipelineView {
  readonly name: string;
  readonly state: string;
  readonly inputs: string;
  readonly outputs: string;
  /** The SQL that the editor starts with. */
  readonly sql: string;
  readonly rate: number;
  readonly lag: number;
  readonly read: number;
  readonly written: number;
  readonly filtered: number;
  readonly failed: number;
  readonly history: Point[];
  readonly workers: readonly {
    id: string;
    state: string;
    partitions: readonly string[];
    lag: number;
    note?: string;
  }[];
  readonly errors: readonly { time: number; code: string; message: string }[];
}

export interface RowView {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly key: string | null;
  readonly outcome: 'written' | 'filtered' | 'tombstone' | 'failed';
  readonly before?: [path: string, text: string][];
  readonly after?: [path: string, text: string][];
  readonly error?: string;
}

export type Preview = { readonly rows: readonly RowView[] } | { readonly problem: string };
