/** Storage throws where it is blocked. What was to be kept then lasts only as long as the page. */
export function unlessBlocked<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}
