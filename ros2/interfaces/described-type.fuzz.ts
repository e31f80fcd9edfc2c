import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { DecodeError, TypeDefinitionError } from '../../xtypes/index.js';
import { RosError } from '../errors.js';
import { typeFromDescription } from './described-type.js';
import { Interfaces } from './library.js';
import { describe, hashOf } from './type-description.js';

const interfaces = new Interfaces([], {});
const wire = interfaces.message('type_description_interfaces/msg/TypeDescription');

export const targets: FuzzTarget[] = [
  {
    name: 'ros-type-description',
    seeds: () =>
      ['std_msgs/msg/Header', 'shape_msgs/msg/Mesh'].map((name) =>
        wire.encode(wire.create(describe(interfaces.message(name).type))),
      ),
    run(input) {
      try {
        hashOf(typeFromDescription(wire.decode(input)));
      } catch (error) {
        if (![DecodeError, RosError, TypeDefinitionError].some((known) => error instanceof known))
          throw error;
      }
    },
  },
];
