/** A filter or query expression was refused. The message gives the cause and the place. */
export class FilterError extends Error {
  override name = 'FilterError';

  constructor(
    /** The cause alone. */
    readonly reason: string,
    readonly expression: string,
    /** The offset of the fault in `expression`, from 0. The message counts from 1. */
    readonly position: number,
  ) {
    const start = Math.max(0, position - 60);
    const excerpt = JSON.stringify(expression.slice(start, position + 60));
    super(`${reason}, at position ${position + 1} of the filter ${start > 0 ? '…' : ''}${excerpt}`);
  }
}

/** Throws a FilterError for the expression at hand. */
export type Refuse = (reason: string, position: number) => never;

export function refuser(expression: string): Refuse {
  return (reason, position) => {
    throw new FilterError(reason, expression, position);
  };
}
