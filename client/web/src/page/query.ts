// The settings before the address's `#`.

export function queryField(name: string): string | null {
  return new URLSearchParams(location.search).get(name);
}

/** Adds nothing to the history. Null takes the field out. */
export function setQueryField(name: string, value: string | null): void {
  const url = new URL(location.href);
  if (value === null) url.searchParams.delete(name);
  else url.searchParams.set(name, value);
  history.replaceState(null, "", url);
}
