import type { Coordinator } from '../coordinator';
import { check, isError } from '../errors';
import { nameOf } from '../partitions';
import { decode } from '../wire/fields';
import { DescribeGroups } from '../wire/messages/groups';
import { assignedPartitions } from './protocol';

const REBALANCING = ['PreparingRebalance', 'CompletingRebalance', 'AwaitingSync'];

/** The names of the partitions that the group's members own. It is undefined during a rebalance. */
export function ownedPartitions(coordinator: Coordinator): Promise<Set<string> | undefined> {
  const what = `describe the group ${coordinator.key}`;
  return coordinator.ask(what, async (send) => {
    const [group] = (await send(DescribeGroups, { groups: [coordinator.key] })).groups;
    if (!isError(group.error, 'GROUP_ID_NOT_FOUND')) check(group, what);
    if (REBALANCING.includes(group.state)) return undefined;
    const assignments = group.members.map(({ assignment }) => assignment).filter(({ length }) => length > 0);
    return new Set(assignments.flatMap((bytes) => decode(assignedPartitions, bytes).partitions.map(nameOf)));
  });
}
