import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ALL, World } from '../testing/world.js';

/** The reader of DDS 1.4 §2.2.2.5.1, as plainly as it can be written. */
class Model {
  samples: { id: number; value?: number; read: boolean; disposed: number; noWriters: number }[] = [];
  instances = new Map<
    number,
    { state: string; isNew: boolean; disposed: number; noWriters: number; writers: Set<number> }
  >();

  constructor(readonly depth: number) {}

  of(id: number) {
    return this.samples.filter((sample) => sample.id === id);
  }

  change(kind: string, writer: number, id: number, value: number) {
    const instance = this.instances.get(id) ?? {
      state: 'alive',
      isNew: true,
      disposed: 0,
      noWriters: 0,
      writers: new Set<number>(),
    };
    this.instances.set(id, instance);
    const push = (data?: number) =>
      this.samples.push({
        id,
        value: data,
        read: false,
        disposed: instance.disposed,
        noWriters: instance.noWriters,
      });
    const drop = (sample) => (this.samples = this.samples.filter((other) => other !== sample));
    const end = (state: string) => {
      instance.state = state;
      if (this.of(id).at(-1)?.value === undefined) drop(this.of(id).at(-1));
      push();
    };
    instance.writers[kind === 'unregister' ? 'delete' : 'add'](writer);
    if (kind === 'write') {
      if (instance.state === 'disposed') instance.disposed++;
      if (instance.state === 'no-writers') instance.noWriters++;
      if (instance.state !== 'alive') instance.isNew = true;
      instance.state = 'alive';
      while (this.of(id).filter((sample) => sample.value !== undefined).length >= this.depth)
        drop(this.of(id)[0]);
      push(value);
    } else if (kind === 'dispose' && instance.state !== 'disposed') end('disposed');
    else if (kind === 'unregister' && instance.writers.size === 0 && instance.state === 'alive')
      end('no-writers');
    this.forget();
  }

  access(take: boolean, { sampleState, viewState, instanceState, maxSamples }, how: string, id: number) {
    const passing = this.samples.filter((sample) => {
      const { isNew, state } = this.instances.get(sample.id)!;
      return (
        (!sampleState || (sampleState === 'read') === sample.read) &&
        (!viewState || (viewState === 'new') === isNew) &&
        (!instanceState || instanceState.includes(state))
      );
    });
    const of = (key?: number) => passing.filter((sample) => sample.id === key);
    const byHandle = [...this.instances.keys()];
    const start = sampleState === 'not-read' ? passing : this.samples;
    const chosen = {
      all: [...new Set(start.map((sample) => sample.id))].flatMap(of).slice(0, maxSamples),
      instance: of(id).slice(0, maxSamples),
      nextInstance: of(byHandle.slice(byHandle.indexOf(id) + 1).find((key) => of(key).length > 0)).slice(
        0,
        maxSamples,
      ),
      nextSample: this.samples.filter((sample) => !sample.read).slice(0, 1),
    }[how]!;
    const generation = (of: { disposed: number; noWriters: number }) => of.disposed + of.noWriters;
    const result = chosen.map((sample, i) => {
      const instance = this.instances.get(sample.id)!;
      const later = chosen.slice(i).filter((other) => other.id === sample.id);
      return {
        data: { id: sample.id, value: sample.value ?? 0 },
        info: {
          validData: sample.value !== undefined,
          sampleState: sample.read ? 'read' : 'not-read',
          viewState: instance.isNew ? 'new' : 'not-new',
          instanceState: instance.state,
          disposedGenerationCount: sample.disposed,
          noWritersGenerationCount: sample.noWriters,
          sampleRank: later.length - 1,
          generationRank: generation(later.at(-1)!) - generation(sample),
          absoluteGenerationRank: generation(instance) - generation(sample),
        },
      };
    });
    for (const sample of chosen) {
      sample.read = true;
      if (generation(sample) === generation(this.instances.get(sample.id)!))
        this.instances.get(sample.id)!.isNew = false;
    }
    if (take) this.samples = this.samples.filter((sample) => !chosen.includes(sample));
    this.forget();
    return result;
  }

  forget() {
    for (const [id, { writers }] of this.instances)
      if (writers.size === 0 && this.of(id).length === 0) this.instances.delete(id);
  }
}

const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const id = fc.nat(2);
const change = fc.record({
  kind: fc.constantFrom('write', 'write', 'write', 'dispose', 'unregister', 'unregister'),
  writer: fc.nat(1),
  id,
});
const access = fc.record({
  take: fc.boolean(),
  how: fc.constantFrom('all', 'all', 'instance', 'nextInstance', 'nextSample'),
  id,
  selector: fc.record({
    sampleState: maybe(fc.constantFrom('read', 'not-read')),
    viewState: maybe(fc.constantFrom('new', 'not-new')),
    instanceState: maybe(fc.subarray(['alive', 'disposed', 'no-writers'], { minLength: 1 })),
    maxSamples: maybe(fc.integer({ min: 1, max: 4 })),
  }),
});

it('the reader agrees with the model', async () => {
  const world = new World();
  const p = await world.join({ linger: 0 });
  const steps = fc.array(fc.oneof({ weight: 2, arbitrary: change }, { weight: 1, arbitrary: access }), {
    maxLength: 60,
    size: 'max',
  });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(1, 2, 3, Infinity), steps, async (depth, steps) => {
      const model = new Model(depth);
      const reader = p.createReader(p.topic, { ...ALL, history: depth === Infinity ? 'keep-all' : depth });
      const writers = [0, 1].map(() => p.createWriter(p.topic, { ...ALL, autodispose: false }));
      try {
        for (const [i, step] of [...steps, { take: true, how: 'all', id: 0, selector: {} }].entries()) {
          const key = { id: step.id };
          if ('kind' in step) {
            const writer = writers[step.writer];
            if (step.kind === 'write') await writer.write({ ...key, value: i + 1 });
            else if (step.kind === 'dispose') await writer.dispose(key);
            else if (writer.lookupInstance(key)) await writer.unregisterInstance(key);
            else continue;
            await world.settle(writer.waitForAcknowledgments());
            model.change(step.kind, step.writer, step.id, i + 1);
            continue;
          }
          const instance = reader.lookupInstance(key);
          expect(instance !== undefined).toBe(model.instances.has(step.id));
          const verb = step.take ? 'take' : 'read';
          const selector = step.selector as never;
          const got = {
            all: () => reader[verb](selector),
            instance: () => (instance ? reader[verb]({ ...step.selector, instance } as never) : []),
            nextInstance: () => reader[`${verb}NextInstance`](instance, selector),
            nextSample: () => [reader[`${verb}NextSample`]()].filter(Boolean),
          }[step.how]!();
          expect(got).toMatchObject(model.access(step.take, selector, step.how, step.id));
        }
      } finally {
        await Promise.all([reader, ...writers].map((entity) => entity.close()));
      }
    }),
    { seed: 4, numRuns: 100 },
  );
});
