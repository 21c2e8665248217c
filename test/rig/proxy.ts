// Stands between a client and a real server, to cause the faults that the server will not show.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export const API = { produce: 0, heartbeat: 12, endTransaction: 26 };

export class Proxy {
  port = 0;
  bytesToClients = 0;
  refused = 0;
  private isDown = false;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((client) => this.accept(client));

  constructor(private readonly target: number) {}

  async listen(port = 0) {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  goDown() {
    this.isDown = true;
    for (const socket of this.sockets) socket.destroy();
  }

  comeBack() {
    this.isDown = false;
  }

  close() {
    this.goDown();
    this.server.close();
  }

  protected join(client: Socket, server: Socket) {
    client.pipe(server).pipe(client);
  }

  private accept(client: Socket) {
    if (this.isDown) return void (this.refused++, client.destroy());
    const server = connect(this.target, '127.0.0.1').on(
      'data',
      ({ length }) => (this.bytesToClients += length),
    );
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ]) {
      this.sockets.add(socket.setNoDelay(true));
      socket.on('error', () => {}).on('close', () => (this.sockets.delete(socket), other.destroy()));
    }
    this.join(client, server);
  }
}

/** It knows where each request starts, and of which kind it is. */
export class KafkaProxy extends Proxy {
  /** By kind of request. */
  readonly seen: Record<number, number> = {};
  /** Says whether to cut the connection once the broker has acted on this request, in place of its reply. */
  cutsReply: (api: number) => boolean = () => false;
  private held?: (() => void)[];

  /** No produce request reaches the broker until the returned function is called. */
  holdProduces() {
    const held = (this.held = []);
    return () => {
      this.held = undefined;
      for (const release of held) release();
    };
  }

  protected override join(client: Socket, server: Socket) {
    const apis: number[] = [];
    onFrames(client, (frame) => {
      const api = frame.readInt16BE(4);
      const forward = () => (apis.push(api), server.write(frame));
      this.seen[api] = (this.seen[api] ?? 0) + 1;
      if (api === API.produce && this.held) this.held.push(forward);
      else forward();
    });
    onFrames(server, (frame) => (this.cutsReply(apis.shift()!) ? client.destroy() : client.write(frame)));
  }
}

/** Calls `handle` with each request or reply, its four bytes of length included. */
export function onFrames(socket: Socket, handle: (frame: Buffer) => void) {
  let [chunks, length, needed] = [[] as Buffer[], 0, 4];
  socket.on('data', (chunk) => {
    chunks.push(chunk);
    if ((length += chunk.length) < needed) return;
    let bytes = Buffer.concat(chunks);
    while (bytes.length >= (needed = bytes.length < 4 ? 4 : 4 + bytes.readInt32BE())) {
      handle(bytes.subarray(0, needed));
      bytes = bytes.subarray(needed);
    }
    [chunks, length] = [[bytes], bytes.length];
  });
}

export async function proxyFor(url: string) {
  const address = new URL(url);
  const proxy = await new Proxy(Number(address.port)).listen();
  address.port = String(proxy.port);
  return { proxy, url: address.href };
}
