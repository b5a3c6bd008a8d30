import { unlessBlocked } from "./storage";

const STORAGE_KEY = "sightline-token";

function linkedToken(): string | null {
  return new URLSearchParams(location.hash.slice(1)).get("token");
}

/** A link that differs only after the `#` does not load the page again by itself. */
export function reloadForNewTokens(): void {
  addEventListener("hashchange", () => linkedToken() !== null && location.reload());
}

/**
 * A token comes after the address's `#`, which no server or proxy logs. It is taken out at once, so
 * that a shared link lacks it, and is kept for as long as the tab is, so that a reload works.
 */
export function takeToken(): string | undefined {
  const fields = location.hash.slice(1).split("&");
  const token = linkedToken();
  const key = `${STORAGE_KEY} ${location.pathname}`;
  if (token === null) return unlessBlocked(() => sessionStorage.getItem(key)) ?? undefined;
  const url = new URL(location.href);
  url.hash = fields.filter((field) => !field.startsWith("token=")).join("&");
  history.replaceState(null, "", url);
  unlessBlocked(() => sessionStorage.setItem(key, token));
  return token;
}
