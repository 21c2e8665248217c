// /connector-plugins: the one plugin, and the validation of its configs.
import { Hono, type Context } from 'hono';
import type { TidemillError } from '../../base/errors';
import { VERSION } from '../../base/package';
import { jsonBody } from '../bodies';
import type { Config } from '../cluster/configs';
import { failRequest } from '../http-error';
import { isTidemillClass } from './config';
import { CONNECTOR_CLASS, CONFIG_KEYS } from './keys';
import { parseConfig } from './requests';
import { masked } from './secrets';

const GROUP = 'Common';

function definitionOf(name: string, order: number): object {
  const { doc = '', defaultValue = null } = CONFIG_KEYS.get(name) ?? {};
  const required = name === 'name' || name === 'connector.class';
  return {
    name,
    type: 'STRING',
    required,
    default_value: defaultValue,
    importance: required || order < 6 ? 'HIGH' : 'MEDIUM',
    documentation: doc,
    group: GROUP,
    order_in_group: order + 1,
    width: 'LONG',
    display_name: name,
    dependents: [],
  };
}

export function pluginRoutes(
  validate: (name: string, config: Config) => Promise<readonly TidemillError[]>,
): Hono {
  const requirePlugin = (c: Context, status: number): void => {
    if (!isTidemillClass(c.req.param('plugin')!))
      failRequest(status, `The only plugin is ${CONNECTOR_CLASS}`);
  };
  return new Hono()
    .get('/', (c) => c.json([{ class: CONNECTOR_CLASS, type: 'sink', version: VERSION }]))
    .get('/:plugin/config', (c) => {
      requirePlugin(c, 404);
      return c.json([...CONFIG_KEYS.keys()].map(definitionOf));
    })
    .put('/:plugin/config/validate', async (c) => {
      requirePlugin(c, 400);
      const config = parseConfig(await jsonBody(c));
      const problems = (await validate(config.name ?? '', config)).map(({ message }) => message);
      const isAbout = (key: string, message: string): boolean => message.startsWith(`${key}:`);
      const invalidKeys = Object.keys(config).filter((key) =>
        problems.some((message) => isAbout(key, message)),
      );
      const shown = masked(config);
      const configs = [...new Set([...CONFIG_KEYS.keys(), ...invalidKeys])].map((name, order) => ({
        definition: definitionOf(name, order),
        value: {
          name,
          value: Object.hasOwn(shown, name) ? shown[name] : (CONFIG_KEYS.get(name)?.defaultValue ?? null),
          recommended_values: CONFIG_KEYS.get(name)?.choices ?? [],
          errors: problems.filter((message) => isAbout(name, message)),
          visible: true,
        },
      }));
      return c.json({ name: CONNECTOR_CLASS, error_count: problems.length, groups: [GROUP], configs });
    });
}
