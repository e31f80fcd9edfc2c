import { getHeapStatistics } from 'node:v8';

/** What one table that peers can fill may take of the heap. */
const SHARE = 0.4;

/**
 * A default limit, lowered where the heap could not hold that many things of `heapBytesEach`. Node.js
 * sizes its heap by the machine's memory, so on a small board it is a few hundred megabytes.
 */
export function fitHeap(limit: number, heapBytesEach: number): number {
  return Math.min(limit, Math.floor((SHARE * getHeapStatistics().heap_size_limit) / heapBytesEach));
}
