import { t, type TypeSupport, typeSupport } from '../../xtypes/public.js';

/** The sample of the vendors' shapes demos and of the OMG interoperability suite. */
export interface ShapeType {
  color: string;
  x: number;
  y: number;
  shapesize: number;
  additional_payload_size: Uint8Array;
}

export const ShapeType: TypeSupport<ShapeType> = typeSupport<ShapeType>(
  t.struct(
    'ShapeType',
    [
      { name: 'color', type: t.string(128), key: true },
      { name: 'x', type: t.int32 },
      { name: 'y', type: t.int32 },
      { name: 'shapesize', type: t.int32 },
      { name: 'additional_payload_size', type: t.sequence(t.uint8) },
    ],
    { extensibility: 'appendable' },
  ),
);
