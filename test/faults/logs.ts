// What a worker has said in its log.
import type { Child } from '../rig/processes';
import { logLines } from '../support/cli';

/** The codes by which a worker says that a topic, or a part of one, is gone. */
export const LOSS_CODES = ['TOPIC_DELETED', 'TOPIC_RECREATED', 'LOG_TRUNCATED', 'OFFSET_OUT_OF_RANGE'];

type Logging = Pick<Child, 'stderr'>;

/** A running worker's last line may not have arrived whole. */
const linesOf = ({ stderr }: Logging) => logLines(stderr.slice(0, stderr.lastIndexOf('\n') + 1));

export const lastLine = (worker: Logging) => linesOf(worker).at(-1);

export const lossesLogged = (worker: Logging): { code: string; msg: string }[] =>
  linesOf(worker).filter(({ code }) => LOSS_CODES.includes(code));
