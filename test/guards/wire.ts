import { once } from 'node:events';
import { connect } from 'node:net';

export async function listen(server) {
  server.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    port: server.address().port,
    close: () => {
      server.closeAllConnections?.();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Writes the target to the socket as it stands. HTTP clients would tidy it first. */
export async function sendRaw(port, target, { method = 'GET', headers = {}, body = '' } = {}) {
  const socket = connect(port, '127.0.0.1');
  const all = { host: 'localhost', connection: 'close', 'content-length': body.length, ...headers };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`${method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n${body}`, 'latin1');
  const text = Buffer.concat(await socket.toArray()).toString();
  const head = text.slice(0, text.indexOf('\r\n\r\n'));
  const rest = text.slice(head.length + 4);
  const header = (name) => new RegExp(`^${name}: (.*)$`, 'im').exec(head)?.[1];
  return {
    status: Number(head.split(' ')[1]),
    header,
    body: header('transfer-encoding') ? (rest.split('\r\n')[1] ?? '') : rest,
  };
}
