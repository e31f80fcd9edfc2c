import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { compileQuery, FilterError } from './index.js';
import { robot, robotType } from './testing/robot.js';

const seeds = [
  "name LIKE 'R_%2' AND NOT (at.x BETWEEN -1 AND 0x10 OR serial >= %0) ORDER BY charge DESC, name\n5",
  "route[0].x IN (1, 7) OR grid[1][0] <> 2.5e3 OR tags['floor'] = null OR slots['5'] MATCH %0\n'[!a-c]u?,*'",
  "mode > Mode::OFF AND faults['HOT'] = FALSE AND task.$d = 2 AND task.goal.y IS NOT NULL AND grade < name",
];

export const targets: FuzzTarget[] = [
  {
    name: 'filter expression',
    seeds: () => seeds.map((seed) => Buffer.from(seed)),
    run(input) {
      const [expression, ...parameters] = Buffer.from(input).toString().split('\n');
      try {
        const query = compileQuery(robotType, expression, parameters);
        query.matches(robot);
        query.compare?.(robot, robot);
      } catch (error) {
        if (!(error instanceof FilterError)) throw error;
      }
    },
  },
];
