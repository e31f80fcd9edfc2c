/** A parser to feed with mutations of valid input. Each `*.fuzz.ts` exports a list of these as `targets`. */
export interface FuzzTarget {
  name: string;
  seeds(): Uint8Array[];
  /** For a target with state: starts afresh, every few hundred inputs. */
  renew?(): Promise<void>;
  /** Catches the parser's own refusals; anything that it throws is a finding. */
  run(input: Uint8Array): void;
}
