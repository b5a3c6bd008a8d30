/** The server pings every 5 seconds, so this much silence means that the path to it has died. */
const LONGEST_SILENCE_MS = 30_000;
/** A `readyState`. */
const OPEN = 1;
const FIRST_RETRY_MS = 250;
const SLOWEST_RETRY_MS = 5_000;

/** The `WebSocket` class of a browser, or one like it, as that of the package "ws" is. */
export type WebSocketClass = new (url: string) => { close(): void };

/** @internal */
export interface LinkListener {
  opened(): void;
  received(message: Uint8Array): void;
  /** Another attempt follows by itself. */
  lost(): void;
}

/** @internal A binary websocket that connects again whenever it is lost, until it is closed. */
export class Link {
  private readonly socketClass: WebSocketClass;
  private socket: WebSocket | undefined;
  /** Awaits the next message while there is a socket, and the next attempt while there is none. */
  private timer: ReturnType<typeof setTimeout> | undefined;
  private retryMs = FIRST_RETRY_MS;

  constructor(
    private readonly url: string,
    private readonly listener: LinkListener,
    socketClass?: WebSocketClass,
  ) {
    const found = socketClass ?? (globalThis as { WebSocket?: WebSocketClass }).WebSocket;
    if (!found) {
      throw new TypeError(
        'there is no global WebSocket; pass that of the package "ws" as the option WebSocket',
      );
    }
    this.socketClass = found;
    this.connect();
  }

  /** Drops the message unless the socket is open. */
  send(message: Uint8Array<ArrayBuffer>): void {
    if (this.socket?.readyState === OPEN) this.socket.send(message);
  }

  /** Call this once a connection has proved useful, so that its loss is retried promptly. */
  resetBackoff(): void {
    this.retryMs = FIRST_RETRY_MS;
  }

  close(): void {
    clearTimeout(this.timer);
    if (!this.socket) return;
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = undefined;
  }

  private connect(): void {
    this.socket = new this.socketClass(this.url) as WebSocket;
    this.socket.binaryType = "arraybuffer";
    this.socket.onopen = () => this.listener.opened();
    this.socket.onclose = () => this.retry();
    // A close follows each error, but outside a browser one that nobody hears is thrown.
    this.socket.onerror = () => undefined;
    this.socket.onmessage = ({ data }: MessageEvent<unknown>) => {
      this.awaitMessage();
      if (data instanceof ArrayBuffer) this.listener.received(new Uint8Array(data));
    };
    this.awaitMessage();
  }

  private awaitMessage(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.retry(), LONGEST_SILENCE_MS);
  }

  private retry(): void {
    this.close();
    // The jitter keeps a restarted server's clients from all coming back at once.
    this.timer = setTimeout(() => this.connect(), this.retryMs * (0.5 + Math.random() / 2));
    this.retryMs = Math.min(2 * this.retryMs, SLOWEST_RETRY_MS);
    this.listener.lost();
  }
}
