import { planDeadLetterTopic, planOutputTopic } from '../../../src/runner/outputs/new-topics';

const input = (own: Record<string, string>, inherited: Record<string, string> = {}, replicas = 3) => ({
  partitions: 2,
  replicas,
  settings: new Map([
    ...Object.entries(inherited).map(([name, value]) => [name, { value, isInherited: true }] as const),
    ...Object.entries(own).map(([name, value]) => [name, { value, isInherited: false }] as const),
  ]),
});
const policy = (value: string) => input({ 'cleanup.policy': value, 'retention.ms': '1000' });

test.each([
  [['compact', 'compact'], 'compact', '1000'],
  [['compact', 'delete,compact'], 'compact', '1000'],
  [['compact,delete', 'compact, delete'], 'compact,delete', '1000'],
  [['compact,delete', 'delete'], 'delete', '1000'],
  [['compact', 'delete'], 'delete', '-1'],
])('inputs with %j give %s and a retention of %s', (policies, expected, retention) => {
  expect(planOutputTopic(policies.map(policy), {}).settings).toMatchObject({
    'cleanup.policy': expected,
    'retention.ms': retention,
  });
});

test('no limit is the most generous, and a value of the cluster is left to the cluster', () => {
  const inputs = [
    input({ 'retention.ms': '-1', 'retention.bytes': '10', 'min.insync.replicas': '2' }),
    input({ 'retention.ms': '99999' }, { 'retention.bytes': '-1' }, 1),
  ];
  expect(planOutputTopic(inputs, {})).toEqual({
    partitions: 2,
    replicas: 3,
    settings: { 'cleanup.policy': 'delete', 'retention.ms': '-1', 'min.insync.replicas': '2' },
  });
});

test('overrides win, and never leave a topic that takes no write or drops a compacted input', () => {
  const inputs = [input({ 'cleanup.policy': 'compact' }, { 'min.insync.replicas': '2' })];
  expect(
    planOutputTopic(inputs, { replicas: 1, config: { 'cleanup.policy': 'delete' } }).settings,
  ).toMatchObject({
    'min.insync.replicas': '1',
    'cleanup.policy': 'delete',
    'retention.ms': '-1',
  });
  const config = { 'cleanup.policy': 'compact', 'retention.ms': '5' };
  expect(planDeadLetterTopic(inputs, { config }).settings).toMatchObject({
    'cleanup.policy': 'delete',
    'retention.ms': '5',
  });
});

test('an input whose settings cannot be read may keep records for ever', () => {
  expect(planOutputTopic([input({})], {}).settings).toMatchObject({
    'retention.ms': '-1',
    'retention.bytes': '-1',
  });
});
