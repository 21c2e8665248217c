// The whole public surface. What is exported here keeps working in every later release.
export { TidemillError } from './base/errors';
export type { Log } from './base/log';
export {
  add_months,
  call,
  col,
  current_timestamp,
  date_add,
  date_sub,
  datediff,
  expr,
  filter,
  lit,
} from './library/builder';
export { localtimestamp, select, timestampadd, withColumn } from './library/builder';
export type { Column, Frame, Literal } from './library/builder';
export { compile } from './library/compile';
export type { CompileOptions, Job, Query, RecordInfo } from './library/compile';
export { start } from './library/start';
export type { PipelineStatus, RunningPipeline, StartOptions } from './library/start';
export type { UserFunction } from './compiler/user-functions';
export type { Step } from './sql/steps';
