import { Picture } from "../draw/picture";
import { Surroundings } from "../move/surroundings";
import { Api, Client, type SceneInfo, type SceneObject } from "../stream";
import { budgets, socketUrl } from "./address";
import { DetailChoice } from "./detail";
import { Dock } from "./dock";
import { Identity } from "./identity";
import { VisibilityPanel } from "./map/panel";
import { showCompany, showDrawing, showLoaded, showProgress, showScene } from "./overlay";
import { Pilot } from "./pilot";
import { reloadForNewTokens, takeToken } from "./token";
import { Tools } from "./tools";

/** Joins the stream, the pilot and the picture. It runs a frame only when one of them asks. */
export class Viewer {
  readonly dock = new Dock();
  private readonly surroundings = new Surroundings();
  private readonly client: Client;
  private readonly picture: Picture;
  private readonly pilot: Pilot;
  private readonly tools: Tools;
  private readonly detail: DetailChoice;
  private readonly visibility: VisibilityPanel;
  private readonly identity = new Identity(() => this.introduce());
  private frameIsRequested = false;

  constructor(canvas: HTMLCanvasElement, context: WebGL2RenderingContext) {
    const token = takeToken();
    reloadForNewTokens();
    this.detail = new DetailChoice(canvas, (detail) => this.client.setDetail(detail));
    this.client = new Client(socketUrl(), {
      ...budgets(),
      token,
      detail: this.detail.wanted,
      onScene: (scene) => this.beginScene(scene),
      onAdded: (objects) => this.add(objects),
      onDropped: (objects) => this.drop(objects),
      onTextureAdded: (texture) => this.picture.skins.add(texture),
      onTextureDropped: (texture) => this.picture.skins.drop(texture),
      onCorrection: (position) => this.pilot.obeyCorrection(position),
      onChange: () => this.requestFrame(),
    });
    this.picture = new Picture(context, this.client, {
      decoded: (object, bounds) => this.surroundings.add(object, bounds),
      requestFrame: () => this.requestFrame(),
    });
    this.pilot = new Pilot(canvas, this.client, this.surroundings, {
      requestFrame: () => this.requestFrame(),
      isDecoding: () => this.picture.model.isDecoding,
      awaitsClick: () => this.tools.awaitsClick,
      clicked: (hit) => this.tools.click(hit),
    });
    const api = new Api(new URL(".", location.href), { token });
    this.tools = new Tools(api, this.client, this.picture, this.pilot, this.dock);
    this.visibility = new VisibilityPanel(this.dock, this.client, this.pilot, this.picture);
    this.introduce();
  }

  private introduce(): void {
    this.client.room.join(this.identity.room);
    this.pilot.introduce(this.identity.name);
    this.requestFrame();
  }

  private beginScene(scene: SceneInfo): void {
    showScene(scene);
    this.picture.beginScene(scene);
    this.visibility.beginScene();
    this.pilot.beginScene(scene);
    this.tools.beginScene();
  }

  private add(objects: readonly SceneObject[]): void {
    this.picture.model.add(objects);
    this.tools.objectsCame();
  }

  private drop(objects: readonly SceneObject[]): void {
    this.picture.model.drop(objects);
    this.surroundings.drop(objects);
  }

  private movePeers(): void {
    const { room } = this.client;
    if (!room.advance(performance.now())) return;
    this.picture.setPeers(room.peers);
    this.requestFrame();
  }

  private requestFrame(): void {
    if (this.frameIsRequested) return;
    this.frameIsRequested = true;
    requestAnimationFrame((nowMs) => {
      this.frameIsRequested = false;
      this.runFrame(nowMs);
    });
  }

  private runFrame(nowMs: number): void {
    this.pilot.advance(nowMs);
    this.movePeers();
    this.visibility.update();
    const { position, look } = this.pilot.eye;
    const cell = this.client.holdings.cellAt(this.pilot.servedEye.position);
    this.picture.draw(position, look, this.visibility.selection ?? this.pilot.selection);
    showProgress(this.client, cell, this.detail.focalPixels);
    showLoaded(this.client.holdings.progressAt(this.pilot.servedEye.position));
    this.tools.followConnection();
    showDrawing(this.picture);
    showCompany(this.client.room, this.picture.labelledNames);
  }
}
