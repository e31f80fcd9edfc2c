export type Fields = Record<string, string | number | Uint8Array>;

/** How the peers' lines spell a sample. */
interface TextForm {
  key: string;
  parse(key: string, numbers: number[]): Fields;
  print(sample: Fields): string;
}

/** The baggage that the peers write and expect. */
export function baggageOf(seq: number, length: number): Uint8Array {
  const period = new Uint8Array(Math.min(length, 251)).map((_, index) => (index + seq) % 251);
  const baggage = new Uint8Array(length);
  if (length > 0) Buffer.from(baggage.buffer).fill(period);
  return baggage;
}

export const textForms: Record<'ShapeType' | 'KeyedSeq', TextForm> = {
  ShapeType: {
    key: 'color',
    parse: (color, [x = 0, y = 0, shapesize = 0]) => ({ color, x, y, shapesize }),
    print: ({ color, x, y, shapesize }) => `${color} ${x} ${y} ${shapesize}`,
  },
  KeyedSeq: {
    key: 'keyval',
    parse: (key, [seq = 0, length = 0]) => ({ keyval: Number(key), seq, baggage: baggageOf(seq, length) }),
    print: (sample) => {
      const baggage = sample.baggage as Uint8Array;
      const intact = Buffer.compare(baggage, baggageOf(Number(sample.seq), baggage.length)) === 0;
      return `${sample.keyval} ${sample.seq} ${baggage.length}${intact ? '' : ' corrupt'}`;
    },
  },
};
