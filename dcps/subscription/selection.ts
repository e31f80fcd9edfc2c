/** Which samples a read or take returns, and in what order (DDS 1.4 §2.2.2.5.3.8). */
import { badParameter, show } from '../core/errors.js';
import type { Query } from '../filter/index.js';
import type { CachedSample, Instance } from './cached.js';
import { nextPass, type ReaderCache } from './reader-cache.js';
import type { InstanceState, SampleState, ViewState } from './sample-info.js';

/** Each is one state or a list of them; any state passes if it is left out. */
export interface StateMask {
  sampleState?: SampleState | readonly SampleState[];
  viewState?: ViewState | readonly ViewState[];
  instanceState?: InstanceState | readonly InstanceState[];
}

export interface Criteria {
  /** A bit for each state that passes. */
  states: number;
  query: Query | undefined;
  maxSamples: number;
}

const READ = 1;
const NOT_READ = 2;
const NEW = 4;
const NOT_NEW = 8;
const INSTANCE_STATES = { alive: 16, disposed: 32, 'no-writers': 64 };
const STATES: Record<keyof StateMask, Record<string, number>> = {
  sampleState: { read: READ, 'not-read': NOT_READ },
  viewState: { new: NEW, 'not-new': NOT_NEW },
  instanceState: INSTANCE_STATES,
};
const ANY_STATE = 127;

export const EVERYTHING: Criteria = { states: ANY_STATE, query: undefined, maxSamples: Infinity };

export function stateBits(mask: StateMask): number {
  if (typeof mask !== 'object' || mask === null) throw badParameter('The selector', 'an object', mask);
  let bits = ANY_STATE;
  for (const name of ['sampleState', 'viewState', 'instanceState'] as const) {
    const given = mask[name];
    if (given === undefined) continue;
    const known = STATES[name];
    for (const bit of Object.values(known)) bits &= ~bit;
    for (const state of [given].flat()) {
      if (!Object.hasOwn(known, state))
        throw badParameter(name, Object.keys(known).map(show).join(' or '), state);
      bits |= known[state];
    }
  }
  return bits;
}

function passes(sample: CachedSample, { states, query }: Criteria): boolean {
  const { instance } = sample;
  if (states !== ANY_STATE) {
    const own =
      (sample.read ? READ : NOT_READ) | (instance.isNew ? NEW : NOT_NEW) | INSTANCE_STATES[instance.state];
    if ((own & states) !== own) return false;
  }
  if (query === undefined) return true;
  return sample.status === 0
    ? query.matches(sample.data)
    : query.keysOnly && query.matches(instance.keyValue);
}

function startOf(cache: ReaderCache, criteria: Criteria): CachedSample | undefined {
  return criteria.states & READ ? cache.first : cache.firstUnread;
}

export function findFirst(cache: ReaderCache, criteria: Criteria): CachedSample | undefined {
  let sample = startOf(cache, criteria);
  while (sample !== undefined && !passes(sample, criteria)) sample = sample.next;
  return sample;
}

/** A query's order needs every sample that passes before any is cut off. */
function limitOf(criteria: Criteria): number {
  return criteria.query?.compare ? Infinity : criteria.maxSamples;
}

function finish(samples: CachedSample[], { query, maxSamples }: Criteria): CachedSample[] {
  const compare = query?.compare;
  if (!compare) return samples;
  const valueOf = (sample: CachedSample): unknown => sample.data ?? sample.instance.keyValue;
  return samples.sort((a, b) => compare(valueOf(a), valueOf(b))).slice(0, maxSamples);
}

function collect(
  from: CachedSample | undefined,
  criteria: Criteria,
  into: CachedSample[],
  limit: number,
): void {
  for (let sample = from; sample !== undefined && into.length < limit; sample = sample.newer) {
    if (passes(sample, criteria)) into.push(sample);
  }
}

export function selectOfInstance(instance: Instance, criteria: Criteria): CachedSample[] {
  const samples: CachedSample[] = [];
  collect(instance.first, criteria, samples, limitOf(criteria));
  return finish(samples, criteria);
}

/** In order of arrival if `interleaved`; otherwise the samples of each instance are together. */
export function select(cache: ReaderCache, criteria: Criteria, interleaved: boolean): CachedSample[] {
  const samples: CachedSample[] = [];
  const limit = limitOf(criteria);
  const pass = nextPass();
  for (
    let sample = startOf(cache, criteria);
    sample !== undefined && samples.length < limit;
    sample = sample.next
  ) {
    if (interleaved) {
      if (passes(sample, criteria)) samples.push(sample);
    } else if (sample.instance.pass !== pass) {
      sample.instance.pass = pass;
      collect(sample, criteria, samples, limit);
    }
  }
  return finish(samples, criteria);
}
