/** Runs the jobs in order, with at most `limit` under way. */
export async function inParallel(limit: number, jobs: (() => Promise<void>)[]): Promise<void> {
  const queue = jobs.values();
  const worker = async (): Promise<void> => {
    for (const job of queue) await job();
  };
  await Promise.all(Array.from({ length: limit }, worker));
}
