// The names under which a registry keeps a topic's schemas.
import { UsageError } from '../base/errors';

/** Confluent's TopicNameStrategy, RecordNameStrategy and TopicRecordNameStrategy. */
export const SUBJECT_STRATEGIES = ['topic', 'record', 'topic-record'] as const;
export type SubjectStrategy = (typeof SUBJECT_STRATEGIES)[number];

export type RecordPart = 'key' | 'value';

/** What a subject is for: the keys of a topic, or its values. */
export interface SubjectOwner {
  readonly topic: string;
  readonly part: RecordPart;
}

export function topicSubject({ topic, part }: SubjectOwner): string {
  return `${topic}-${part}`;
}

export function subjectName(strategy: SubjectStrategy, owner: SubjectOwner, recordName?: string): string {
  if (strategy === 'topic') return topicSubject(owner);
  if (!recordName)
    throw new UsageError(
      'INVALID_PIPELINE',
      `registry.subjects is ${strategy}, and the output of ${owner.topic} is no record`,
    );
  return strategy === 'record' ? recordName : `${owner.topic}-${recordName}`;
}

/** An input's producer may use any strategy, so each is tried, the usual one first. */
export function possibleSubjects(owner: SubjectOwner, recordName?: string): string[] {
  const strategies: SubjectStrategy[] = recordName ? ['topic', 'topic-record', 'record'] : ['topic'];
  return strategies.map((strategy) => subjectName(strategy, owner, recordName));
}

/** Those of `subjects` that may be named after a type of record in the topic, the likeliest first. */
export function recordSubjects(subjects: readonly string[], { topic }: SubjectOwner, like = ''): string[] {
  const isRecordName = (name: string): boolean => /^[\w.]+$/.test(name) && name !== 'key' && name !== 'value';
  const namespace = like.slice(0, like.lastIndexOf('.') + 1);
  const named = subjects.filter(isRecordName);
  return [
    ...subjects.filter(
      (subject) => subject.startsWith(`${topic}-`) && isRecordName(subject.slice(topic.length + 1)),
    ),
    ...named.filter((subject) => subject.startsWith(namespace)),
    ...named.filter((subject) => !subject.startsWith(namespace)),
  ];
}
