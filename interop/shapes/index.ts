/** What makes a gateway the shapes demo: a type and a page. */
import { packageFiles, type Site } from '../../xrce-agent/gateway/index.js';
import type { TypeSource } from '../../xrce-agent/resources/index.js';
import { t, typeSupport, type StructType } from '../../xtypes/index.js';
import { ShapeType } from './shape-type.js';

const PAGE = 'interop/shapes/page';

/** The four members that every vendor's type begins with. They disagree on the fifth. */
const CommonShape = typeSupport(t.struct(ShapeType.name, (ShapeType.type as StructType).members.slice(0, 4)));

export const shapeTypes: TypeSource = { has: (name) => name === CommonShape.name, get: () => CommonShape };

export async function shapesSite(): Promise<Site> {
  const site = await packageFiles(PAGE);
  site.set('/', site.get(`/${PAGE}/index.html`)!).delete(`/${PAGE}/index.html`);
  return site;
}
