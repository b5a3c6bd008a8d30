// A server is named by its page, such as `http://host:7447`, or by its websocket.

function parse(url: string | URL): URL {
  if (!/^(http|ws)s?:\/\/[^/]/i.test(String(url))) {
    throw new TypeError(`"${String(url)}" is not a server's address, as http://localhost:7447 is`);
  }
  return new URL(url);
}

/** The folder that holds the server's routes. */
export function serverAddress(url: string | URL): URL {
  const { protocol, host, pathname } = parse(url);
  const folder = protocol.startsWith("ws") ? pathname.replace(/[^/]*$/, "") : pathname;
  return new URL(`${protocol.replace("ws", "http")}//${host}${folder.replace(/\/?$/, "/")}`);
}

export function socketAddress(url: string | URL): string {
  const given = parse(url);
  if (given.protocol.startsWith("ws")) return given.href;
  return new URL("ws", serverAddress(given)).href.replace("http", "ws");
}
