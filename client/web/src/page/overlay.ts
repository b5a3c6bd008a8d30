// The text over the picture: what is held, and how the stream is doing.
import type { Picture } from "../draw/picture";
import type { Cell, Client, Room, SceneInfo } from "../stream";
import { element, make, setText } from "./dom";
import { formatBytes, formatShare, twoDigits, whole } from "./format";

/** An empty bar would not show that anything is under way. */
const LEAST_PROGRESS = 0.1;

function describeTraffic({ holdings, receivedBytes }: Client, scene: SceneInfo): string {
  const held = holdings.objects.size - holdings.standInCount;
  const share = formatShare(held, scene.objectCount);
  const sceneBytes = scene.geometryBytes + scene.textureBytes;
  const parts = [
    `${whole.format(held)} of ${whole.format(scene.objectCount)} objects (${share})`,
    `${formatBytes(receivedBytes)} received, of ${formatBytes(sceneBytes)}`,
  ];
  if (scene.approximate) parts.push("Approximate: objects may be missing");
  return parts.join("\n");
}

function describeDetail(cell: Cell, focalPixels: number): string {
  const pixels = twoDigits.format(cell.errorAngle * focalPixels);
  return `Far objects are simplified, to within ${pixels} ${pixels === "1" ? "pixel" : "pixels"}.`;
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
    case "refused":
      return `The server refused access (${state.reason}). Ask for a new link.`;
    case "failed":
      return `The stream stopped: ${state.reason}. Reload the page to try again.`;
    case "closed":
      return "Disconnected.";
    case "connected":
      return describeView(cell);
  }
}

export function showNotice(text: string): void {
  setText(element("notice"), text);
}

export function showScene({ name, credit }: SceneInfo): void {
  document.title = name ? `${name} · Sightline` : "Sightline";
  setText(element("name"), name || "Sightline");
  setText(element("credit"), credit);
}

/** @param cell The one that holds the eye. */
export function showProgress(client: Client, cell: Cell | undefined, focalPixels: number): void {
  setText(element("detail"), cell?.errorAngle ? describeDetail(cell, focalPixels) : "");
  if (client.scene) setText(element("status"), describeTraffic(client, client.scene));
  const isLoading = client.state.name === "connected" && (cell?.state ?? "loading") === "loading";
  element("progress").hidden = !isLoading;
  showNotice(describeState(client, cell));
  document.body.dataset.view = cell?.state ?? "loading";
}

/** @param share Of the eye's set, once that is known. */
export function showLoaded(share = 0): void {
  element("progress", HTMLProgressElement).value = LEAST_PROGRESS + (1 - LEAST_PROGRESS) * share;
}

/** Call this after `showProgress`: a view is complete only once it has been drawn. */
export function showDrawing({ isSettled, isLost, failure }: Picture): void {
  if (!isSettled) document.body.dataset.view = "loading";
  if (isLost) showNotice("The browser took the graphics away. If they stay away, reload the page.");
  if (failure) showNotice(`The picture stopped: ${failure}. Reload the page to try again.`);
}

function describeCompany({ joined, refusal, peerCount }: Room): string {
  if (refusal) return `Not in the room: ${refusal}`;
  if (!joined) return "";
  if (peerCount === 0) return "Nobody in sight";
  return `${whole.format(peerCount)} in or near sight`;
}

export function showCompany(room: Room, nearbyNames: readonly string[]): void {
  setText(element("company"), describeCompany(room));
  const list = element("nearby");
  const listed = Array.from(list.children, (item) => item.textContent);
  if (listed.join("\n") === nearbyNames.join("\n")) return;
  list.replaceChildren(...nearbyNames.map((name) => make("li", "", name)));
}
