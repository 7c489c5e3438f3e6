// A load generator that costs less than the server, so that the server sets the pace. A full HTTP
// client does not: it holds the fastest route back, and spares it the cost of waking the client.
import { connect } from 'node:net';

const OK = 'HTTP/1.1 200';

/** Repeats one request on each connection, and gives the number of answers. Each must be a 200. */
export async function load({ port, request, connections, seconds }) {
  const bytes = Buffer.from(request);
  const end = performance.now() + 1000 * seconds;
  let served = 0;
  const repeat = (resolve, reject) => {
    const callback = (length, answer) => {
      // A small answer arrives whole. A second piece would fail this check.
      if (length < OK.length || answer.toString('latin1', 0, OK.length) !== OK)
        return void socket.destroy(new Error('An answer was no 200.'));
      served++;
      if (performance.now() < end) socket.write(bytes);
      else socket.end();
    };
    const onread = { buffer: Buffer.alloc(4096), callback };
    const socket = connect({ port, host: '127.0.0.1', noDelay: true, onread });
    socket.on('error', reject).on('close', resolve).write(bytes);
  };
  await Promise.all(Array.from({ length: connections }, () => new Promise(repeat)));
  return served;
}
