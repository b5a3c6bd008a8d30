// The text over the picture. All of it is set as text, because some comes from data or users.
import type { Cell, Client, Room, SceneInfo } from "../stream";

const BYTE_UNITS = ["bytes", "KB", "MB", "GB", "TB"];
const whole = new Intl.NumberFormat("en");
const twoDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element "${id}"`);
  return found;
}

/** Leaves equal text alone, so that a selection lasts and a screen reader does not repeat it. */
function setText(id: string, text: string): void {
  const target = element(id);
  if (target.textContent !== text) target.textContent = text;
}

function formatBytes(bytes: number): string {
  let unit = 0;
  for (; bytes >= 999.5 && unit < BYTE_UNITS.length - 1; unit++) bytes /= 1000;
  return `${threeDigits.format(bytes)}\u00a0${BYTE_UNITS[unit]}`;
}

function formatShare(part: number, total: number): string {
  const percent = (100 * part) / Math.max(total, 1);
  return `${(percent < 10 ? twoDigits : threeDigits).format(percent)}%`;
}

function describeTraffic({ holdings, receivedBytes, delayMs }: Client, scene: SceneInfo): string {
  const held = holdings.objects.size - holdings.standInCount;
  const share = formatShare(held, scene.objectCount);
  const sceneBytes = scene.geometryBytes + scene.textureBytes;
  const parts = [
    `${whole.format(held)} of ${whole.format(scene.objectCount)} objects (${share})`,
    `${formatBytes(receivedBytes)} received (whole scene ${formatBytes(sceneBytes)})`,
  ];
  if (delayMs !== undefined) parts.push(`${whole.format(Math.ceil(delayMs))} ms delay`);
  if (scene.approximate) parts.push("approximate: objects may be missing");
  return parts.join(" · ");
}

function describeDetail(cell: Cell, focalPixels: number): string {
  const pixels = twoDigits.format(cell.errorAngle * focalPixels);
  return `far objects simplified, to within ${pixels} ${pixels === "1" ? "pixel" : "pixels"}`;
}

function describeView(cell: Cell | undefined): string {
  if (!cell || cell.state === "loading") return "Loading…";
  if (cell.state === "over-budget")
    return "This view is over the memory budget, so some objects are left out.";
  if (cell.wantedBytes === undefined) return "";
  const wanted = formatBytes(cell.wantedBytes);
  return `This view has less detail, to fit the memory budget. It would otherwise take ${wanted}.`;
}

function describeState({ state, scene }: Client, cell: Cell | undefined): string {
  switch (state.name) {
    case "connecting":
      return "Connecting…";
    case "reconnecting":
      return scene ? "Connection lost. Reconnecting…" : "Cannot reach the server. Trying again…";
    case "incompatible":
      return `This page and the server are different versions (${state.reason}). Reload the page.`;
    case "failed":
      return `The stream stopped: ${state.reason}. Reload the page to try again.`;
    case "closed":
      return "Disconnected.";
    case "connected":
      return describeView(cell);
  }
}

export function showNotice(text: string): void {
  setText("notice", text);
}

export function showScene({ name, credit }: SceneInfo): void {
  document.title = name ? `${name} · Sightline` : "Sightline";
  setText("name", name || "Sightline");
  setText("credit", credit);
}

/** @param cell The one that holds the eye. */
export function showProgress(
  client: Client,
  cell: Cell | undefined,
  flying: boolean,
  focalPixels: number,
): void {
  const detail = cell?.errorAngle ? ` · ${describeDetail(cell, focalPixels)}` : "";
  if (client.scene) setText("status", describeTraffic(client, client.scene) + detail);
  showNotice(describeState(client, cell));
  document.body.dataset.view = cell?.state ?? "loading";
  document.body.dataset.mode = flying ? "fly" : "walk";
}

function describeCompany({ joined, refusal, peerCount }: Room): string {
  if (refusal) return `Not in the room: ${refusal}`;
  if (!joined) return "";
  if (peerCount === 0) return "Nobody in sight";
  return `${whole.format(peerCount)} in or near sight`;
}

export function showCompany(room: Room, nearbyNames: readonly string[]): void {
  setText("company", describeCompany(room));
  const list = element("nearby");
  const listed = Array.from(list.children, (item) => item.textContent);
  if (listed.join("\n") === nearbyNames.join("\n")) return;
  const items = nearbyNames.map((textContent) =>
    Object.assign(document.createElement("li"), { textContent }),
  );
  list.replaceChildren(...items);
}

export function toggleHelp(): void {
  element("help").toggleAttribute("hidden");
}
