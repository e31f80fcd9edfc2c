/** The defaults with the given limits over them. `check` throws for a value that its limit cannot have. */
export function withGivenLimits<Name extends string>(
  defaults: Readonly<Record<Name, number>>,
  given: Partial<Record<Name, number>>,
  check: (name: Name, value: number) => void,
): Record<Name, number> {
  const limits: Record<Name, number> = { ...defaults };
  for (const name of Object.keys(given) as Name[]) {
    if (!Object.hasOwn(defaults, name)) {
      throw new RangeError(`${name} is none of the limits ${Object.keys(defaults).join(', ')}`);
    }
    const value = given[name];
    if (value === undefined) continue;
    check(name, value);
    limits[name] = value;
  }
  return limits;
}
