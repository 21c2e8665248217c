// Matches a pipeline's input topics, and checks that it writes to none of them.

import { messageOf } from '../base/errors';
import { regexLibrary } from '../sql/runtime/libraries';
import type { PipelineValues } from './definition';
import type { Mistake } from './source';

export type InputSetting = PipelineValues['input'];

export function topicMatcher(input: InputSetting): (topic: string) => boolean {
  if (Array.isArray(input)) return (topic) => input.includes(topic);

  const pattern = regexLibrary().RE2JS.compile(input.pattern);
  return (topic) => pattern.matches(topic);
}

export function deadLetterTopic(onError: PipelineValues['onError'] | undefined): string | undefined {
  return typeof onError === 'object' ? onError.deadLetter : undefined;
}

export function topicMistakes({ input = [], output = [], onError }: Partial<PipelineValues>): Mistake[] {
  let isInput: (topic: string) => boolean;
  try {
    isInput = topicMatcher(input);
  } catch (error) {
    return [
      {
        configPath: ['input', 'pattern'],
        message: `input.pattern is not a regular expression: ${messageOf(error)}`,
      },
    ];
  }
  const deadLetter = deadLetterTopic(onError);
  const written = [
    ...output.map((item, i) => ({
      topic: typeof item === 'string' ? item : item.topic,
      configPath: ['output', i],
    })),
    ...(deadLetter ? [{ topic: deadLetter, configPath: ['onError', 'deadLetter'] }] : []),
  ];
  return written.flatMap(({ topic, configPath }, i) => {
    if (isInput(topic))
      return {
        configPath,
        message: `the topic ${topic} is also an input, so the pipeline would feed itself`,
      };
    const isRepeat = written.findIndex((other) => other.topic === topic) < i;
    return isRepeat
      ? { configPath, message: `the topic ${topic} is written twice; give each output a topic of its own` }
      : [];
  });
}
