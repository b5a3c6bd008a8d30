import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import * as wire from "sightline-proto";

import { socketAddress } from "./address";
import { boundsOf, Cache, type Holdings, plainVec3 } from "./cache";
import { ENCODINGS } from "./geometry";
import { toIdLists } from "./id-set";
import { Link, type WebSocketClass } from "./link";
import { OrderReader } from "./orders";
import { type ClientBody, Room } from "./room";
import type {
  Cell,
  ConnectionState,
  Detail,
  Eye,
  Order,
  SceneInfo,
  SceneObject,
  Texture,
  Vec3,
} from "./types";

const PROTOCOL_VERSION = 1;
/** Naming these costs nothing until they are used. */
const CAPABILITIES = ["presence", "layers"];
/** Objects are handled as they arrive, so this also bounds the work that can delay a frame. */
const WINDOW_BYTES = 256 * 1024;
const MOST_BUDGET_BYTES = 2 ** 32 - 1;
/** This many pairs always fit in a client message. */
const MOST_HOLDING_PAIRS = 4096;
const EYE_INTERVAL_MS = 50;
/** What the protocol takes an angle of zero to mean. */
const USUAL_ERROR_PIXELS = 2;
const USUAL_FOCAL_PIXELS = 935;

/** Settings and listeners for a `Client`. */
export interface ClientOptions {
  /** For a server that asks for one. If it will not do, the state becomes "refused". */
  readonly token?: string;
  /** Needed where there is no global one, as in Node before version 22. */
  readonly WebSocket?: WebSocketClass;
  /** The most encoded geometry to hold. The server evicts the rest. Absent means no limit. */
  readonly budgetBytes?: number;
  /**
   * The most to hold of textures, counting for each its file and four bytes a pixel. Absent or 0
   * asks for none.
   */
  readonly textureBudgetBytes?: number;
  /** `setDetail` changes it. */
  readonly detail?: Detail;
  /** A scene began: the first, or another after a reconnect. Nothing is held at this point. */
  readonly onScene?: (scene: SceneInfo) => void;
  /** Objects came. Some are for cells nearby: draw only `Holdings.shown`. */
  readonly onAdded?: (objects: readonly SceneObject[]) => void;
  /** Objects were evicted, or removed by an edit. */
  readonly onDropped?: (objects: readonly SceneObject[]) => void;
  readonly onTextureAdded?: (texture: Texture) => void;
  readonly onTextureDropped?: (texture: Texture) => void;
  /** The server refused a move. Go on from `position`. */
  readonly onCorrection?: (position: Vec3) => void;
  /** Something that the client shows may have changed. It follows each of the above, too. */
  readonly onChange?: () => void;
}

function sceneOf(welcome: wire.Welcome): SceneInfo {
  const { sceneId: id, name, credit, startEye, startLook, indoors } = welcome;
  const { objectCount, featureCount, geometryBytes, textureBytes, approximate } = welcome;
  if (!startEye || !startLook) throw new Error("the scene has no starting point");
  const sizes = { revision: 0, objectCount, featureCount, geometryBytes, textureBytes };
  const start = { startEye: plainVec3(startEye), startLook: plainVec3(startLook) };
  const bounds = boundsOf(welcome.bounds, "the scene");
  return { id, name, credit, bounds, ...start, ...sizes, approximate, indoors };
}

function toWireBudget(bytes = 0): number {
  return Math.min(Math.ceil(bytes), MOST_BUDGET_BYTES);
}

type WireDetail = Pick<wire.Detail, "fullDetail" | "errorAngle">;

function toWireDetail(detail: Detail = {}): WireDetail {
  const {
    full = false,
    errorPixels = USUAL_ERROR_PIXELS,
    focalPixels = USUAL_FOCAL_PIXELS,
  } = detail;
  if (![errorPixels, focalPixels].every((pixels) => pixels > 0 && pixels < Infinity)) {
    throw new RangeError(
      `an error of ${errorPixels} pixels at a focal length of ${focalPixels} is out of range`,
    );
  }
  const isUsual = errorPixels === USUAL_ERROR_PIXELS && focalPixels === USUAL_FOCAL_PIXELS;
  return { fullDetail: full, errorAngle: isUsual ? 0 : Math.min(errorPixels / focalPixels, 1) };
}

/** Speaks the streaming protocol: tell it where the eye is, and it holds what can be seen. */
export class Client {
  /** Others who share the scene. It is empty until it is joined. */
  readonly room = new Room({
    send: (body) => this.send(body),
    corrected: (position) => this.options.onCorrection?.(position),
  });
  private readonly cache: Cache;
  private readonly link: Link;
  private detail: WireDetail;
  private detailIsNew = false;
  private eye: Eye | undefined;
  private revisionId: string | undefined;
  private eyeIsNew = false;
  private eyeTimer: ReturnType<typeof setTimeout> | undefined;
  /** Each is called after every change, until it returns true. */
  private readonly waiters = new Set<() => boolean>();
  private watchesOccluders = false;
  private orderReader = new OrderReader();
  private orderRequest = { number: 0, mode: wire.OrderRequest_Mode.STOP, noGround: false };
  #state: ConnectionState = { name: "connecting" };
  #scene: SceneInfo | undefined;
  #receivedBytes = 0;
  #delayMs: number | undefined;
  #solveMs: number | undefined;
  #order: Order | undefined;

  /** @param url The server's address, such as `http://localhost:7447`, or that of its websocket. */
  constructor(
    url: string | URL,
    private readonly options: ClientOptions = {},
  ) {
    this.cache = new Cache(toWireBudget(options.budgetBytes) || Infinity);
    this.detail = toWireDetail(options.detail);
    const listener = {
      opened: () => this.greet(),
      received: (message: Uint8Array) => this.receive(message),
      lost: () => this.enter({ name: "reconnecting" }),
    };
    this.link = new Link(socketAddress(url), listener, options.WebSocket);
  }

  get state(): ConnectionState {
    return this.#state;
  }

  /** Undefined until the server has answered. */
  get scene(): SceneInfo | undefined {
    return this.#scene;
  }

  get holdings(): Holdings {
    return this.cache;
  }

  /** The length of all messages about this scene, over all connections. */
  get receivedBytes(): number {
    return this.#receivedBytes;
  }

  /** The round trip, once the server has measured it. */
  get delayMs(): number | undefined {
    return this.#delayMs;
  }

  /** How long this client's cells have lately taken the server, once it has said. */
  get solveMs(): number | undefined {
    return this.#solveMs;
  }

  /** The latest, while `wantOrders` is on. Each is a new object. */
  get order(): Order | undefined {
    return this.#order;
  }

  /**
   * Has the server keep `order` up with the eye. On slopes the ground shares a layer with all that
   * is sunk in it, so `noGround` leaves it out.
   */
  wantOrders(on: boolean, { noGround = false }: { readonly noGround?: boolean } = {}): void {
    const last = this.orderRequest;
    const mode = on ? wire.OrderRequest_Mode.SUBSCRIBE : wire.OrderRequest_Mode.STOP;
    if (mode === last.mode && (!on || noGround === last.noGround)) return;
    this.orderRequest = { number: last.number + 1, mode, noGround };
    if (!on) this.#order = undefined;
    if (this.#state.name === "connected") this.sendOrderRequest();
  }

  /** Has the server send `Cell.occluders`, for the eye's cell and each that it enters. */
  watchOccluders(on: boolean): void {
    if (on === this.watchesOccluders) return;
    this.watchesOccluders = on;
    if (this.#state.name === "connected") this.sendOccluderRequest();
  }

  /** Call this as often as the eye changes. The newest one is sent, at a bounded rate. */
  setEye(eye: Eye): void {
    // A copy, since the caller may go on changing its vectors.
    const [velocity, look] = [eye.velocity, eye.look].map((each) => each && plainVec3(each));
    this.eye = { position: plainVec3(eye.position), velocity, look, topSpeed: eye.topSpeed };
    this.cache.eye = this.eye.position;
    this.eyeIsNew = true;
    this.sendEye();
  }

  /** Waits for the server's first answer, through any retries. Fails if the client stops first. */
  whenReady(): Promise<SceneInfo> {
    return this.when(() => this.#scene);
  }

  /** Waits until no more will come for the latest eye's cell. Fails if the client stops first. */
  whenLoaded(): Promise<Cell> {
    if (!this.eye) return Promise.reject(new Error("there is no eye yet; call setEye first"));
    return this.when(() => {
      const cell = this.eye && this.cache.cellAt(this.eye.position);
      return cell && cell.state !== "loading" && !cell.outdated ? cell : undefined;
    });
  }

  /** What is shown stays as it is until the server's new set comes. */
  setDetail(detail: Detail): void {
    const { fullDetail, errorAngle } = this.detail;
    this.detail = toWireDetail(detail);
    this.detailIsNew ||=
      this.detail.fullDetail !== fullDetail || this.detail.errorAngle !== errorAngle;
    this.sendDetail();
  }

  /** Ends the connection for good. What is held can still be read. */
  close(): void {
    this.stop({ name: "closed" });
  }

  private when<Value>(find: () => Value | undefined): Promise<Value> {
    return new Promise((resolve, reject) => {
      const settle = (): boolean => {
        const [value, state] = [find(), this.#state];
        if (value) resolve(value);
        else if ("reason" in state) reject(new Error(`${state.name}: ${state.reason}`));
        else if (state.name === "closed") reject(new Error("the client was closed"));
        else return false;
        return true;
      };
      if (!settle()) this.waiters.add(settle);
    });
  }

  private announce(): void {
    for (const settle of this.waiters) if (settle()) this.waiters.delete(settle);
    this.options.onChange?.();
  }

  private enter(state: ConnectionState): void {
    this.#state = state;
    this.room.disconnect();
    this.announce();
  }

  private stop(state: ConnectionState): void {
    this.link.close();
    clearTimeout(this.eyeTimer);
    this.enter(state);
  }

  private send(body: ClientBody): void {
    this.link.send(toBinary(wire.ClientMessageSchema, create(wire.ClientMessageSchema, { body })));
  }

  private sendEye(): void {
    if (!this.eye || !this.eyeIsNew || this.eyeTimer || this.#state.name !== "connected") return;
    this.send({ case: "eye", value: this.eye });
    this.eyeIsNew = false;
    this.eyeTimer = setTimeout(() => {
      this.eyeTimer = undefined;
      this.sendEye();
    }, EYE_INTERVAL_MS);
  }

  private sendDetail(): void {
    if (!this.detailIsNew || this.#state.name !== "connected") return;
    this.send({ case: "detail", value: this.detail });
    this.detailIsNew = false;
  }

  private sendOrderRequest(): void {
    this.send({ case: "orderRequest", value: this.orderRequest });
  }

  private sendOccluderRequest(): void {
    this.send({ case: "occluderRequest", value: { subscribe: this.watchesOccluders } });
  }

  private greet(): void {
    this.detailIsNew = false;
    const hello = {
      version: PROTOCOL_VERSION,
      encodings: [...ENCODINGS],
      ...this.detail,
      windowBytes: WINDOW_BYTES,
      budgetBytes: toWireBudget(this.options.budgetBytes),
      token: this.options.token,
      capabilities: CAPABILITIES.concat(this.options.textureBudgetBytes ? "textures" : []),
      textureBudgetBytes: toWireBudget(this.options.textureBudgetBytes),
      resumeSceneId: this.#scene?.id,
      resumeRevisionId: this.revisionId,
    };
    this.send({ case: "hello", value: hello });
    for (const objects of toIdLists(this.cache.objects.keys(), MOST_HOLDING_PAIRS)) {
      this.send({ case: "holding", value: { objects } });
    }
    for (const materials of toIdLists(this.cache.colors.keys(), MOST_HOLDING_PAIRS)) {
      this.send({ case: "holding", value: { materials } });
    }
    for (const textures of toIdLists(this.cache.textures.keys(), MOST_HOLDING_PAIRS)) {
      this.send({ case: "holding", value: { textures } });
    }
  }

  private receive(message: Uint8Array): void {
    let decoded;
    try {
      decoded = fromBinary(wire.ServerMessageSchema, message);
      this.handle(decoded);
    } catch (error) {
      // The two sides no longer agree on what is held, and a retry would meet the same bytes.
      this.stop({ name: "failed", reason: error instanceof Error ? error.message : String(error) });
      return;
    }
    this.#receivedBytes += message.length;
    if (decoded.body.case !== "peers") {
      this.send({ case: "credit", value: { bytes: message.length } });
    }
    this.announce();
  }

  private handle({ body }: wire.ServerMessage): void {
    switch (body.case) {
      case "welcome":
        return this.begin(body.value);
      case "revision":
        return this.revise(body.value);
      case "materials":
        this.cache.textureCache.addMaterials(body.value);
        return this.cache.addMaterials(body.value);
      case "objects": {
        const added = this.cache.addObjects(body.value);
        return this.options.onAdded?.(added);
      }
      case "texture": {
        const texture = this.cache.textureCache.addPart(body.value);
        return texture && this.options.onTextureAdded?.(texture);
      }
      case "cell":
        return this.cache.describeCell(body.value);
      case "cellComplete":
        this.link.resetBackoff();
        return this.cache.setCellState(body.value.number, "complete");
      case "occluders":
        return this.cache.takeOccluders(body.value);
      case "order":
        return this.takeOrder(body.value);
      case "overBudget":
        return this.cache.takeOverBudget(body.value);
      case "forget":
        return this.reportDropped(
          this.cache.forget(body.value),
          this.cache.textureCache.forget(body.value),
        );
      case "joined":
        return this.room.takeJoined(body.value);
      case "peers":
        return this.room.takePeers(body.value);
      case "ping":
        this.#delayMs = body.value.delayMs || undefined;
        this.#solveMs = body.value.solveMs || undefined;
        return this.send({ case: "pong", value: { token: body.value.token } });
      case "error":
        return this.heed(body.value);
      default:
        return; // From a later version, and safe to ignore.
    }
  }

  private begin(welcome: wire.Welcome): void {
    if (welcome.version !== PROTOCOL_VERSION) {
      const reason = `the server speaks protocol ${welcome.version}, not ${PROTOCOL_VERSION}`;
      return this.stop({ name: "incompatible", reason });
    }
    const { resumed } = welcome;
    this.reportDropped(this.cache.begin(resumed), this.cache.textureCache.begin(resumed));
    this.#state = { name: "connected" };
    this.sendDetail();
    this.renewRequests(resumed);
    if (welcome.capabilities.includes("presence")) this.room.connect();
    if (!resumed) this.revisionId = undefined;
    if (welcome.sceneId !== this.#scene?.id) {
      // An eye in one scene means nothing in the next.
      if (this.#scene) this.eye = this.cache.eye = undefined;
      this.#scene = sceneOf(welcome);
      this.#receivedBytes = 0;
      this.options.onScene?.(this.#scene);
      return this.sendEye();
    }
    if (!resumed) this.#scene = sceneOf(welcome);
    if (this.eye) this.setEye(this.eye);
  }

  /** Orders and occluders belong to a connection. */
  private renewRequests(resumed: boolean): void {
    this.orderReader = new OrderReader();
    if (!resumed) this.#order = undefined;
    if (this.orderRequest.mode !== wire.OrderRequest_Mode.STOP) this.sendOrderRequest();
    if (this.watchesOccluders) this.sendOccluderRequest();
  }

  /** One for an earlier request is still read, as the next may copy from it. */
  private takeOrder(message: wire.Order): void {
    const order = this.orderReader.take(message);
    if (order && message.request === this.orderRequest.number) this.#order = order;
  }

  private revise(message: wire.Revision): void {
    const { number: revision, objectCount, featureCount, geometryBytes, textureBytes } = message;
    const sizes = { revision, objectCount, featureCount, geometryBytes, textureBytes };
    this.cache.revise(message);
    this.revisionId = message.id;
    this.#scene &&= { ...this.#scene, ...sizes };
  }

  private reportDropped(objects: readonly SceneObject[], textures: readonly Texture[]): void {
    if (objects.length > 0) this.options.onDropped?.(objects);
    for (const texture of textures) this.options.onTextureDropped?.(texture);
  }

  /** The server closes the connection next, which starts a retry unless this stops the link. */
  private heed({ code, reason, retry }: wire.Error): void {
    if (retry) return;
    if (code === wire.Error_Code.REFUSED) return this.stop({ name: "refused", reason });
    this.stop({ name: code === wire.Error_Code.UNSUPPORTED ? "incompatible" : "failed", reason });
  }
}
