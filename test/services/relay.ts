import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A way to the server on which bytes can be held back or lost, as behind a firewall that forgets. */
export async function relayTo({ port, url }) {
  const pairs = [];
  let trigger;
  let loss;
  const relay = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    const pair = { near, far, sent: '', held: undefined, isSilent: false };
    for (const socket of [near, far]) socket.on('error', () => undefined);
    near.on('data', (bytes) => {
      pair.sent += bytes;
      if (loss?.pattern.test(bytes)) [pair.loss, loss] = [loss, undefined];
      if (trigger?.test(bytes)) [trigger, pair.held] = [undefined, []];
      if (pair.held) pair.held.push(bytes);
      else if (!pair.isSilent) far.write(bytes);
    });
    near.on('close', () => pair.held ?? far.destroy());
    far.on('data', async (bytes) => {
      if (pair.isSilent) return;
      if (!pair.loss) return void near.write(bytes);
      pair.isSilent = true;
      await pair.loss.meanwhile();
      near.destroy();
    });
    pairs.push(pair);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => {
    for (const { near, far } of pairs) for (const socket of [near, far]) socket.destroy();
    relay.close();
  });
  return {
    url: url.replace(`:${port}`, `:${relay.address().port}`),
    /** The present connections that have sent this carry nothing more. New ones work. */
    silence(pattern = /(?:)/) {
      for (const pair of pairs) pair.isSilent ||= pattern.test(pair.sent);
    },
    /** The next message that matches waits, with all that follows it on its connection. */
    holdFrom: (pattern) => void (trigger = pattern),
    /** The reply to the next message that matches is lost, and after `meanwhile` its connection too. */
    loseReplyTo: (pattern, meanwhile = () => undefined) => void (loss = { pattern, meanwhile }),
    /** Resolves once the server has answered what was held. */
    async deliver() {
      const pair = pairs.find(({ held }) => held);
      pair.far.write(Buffer.concat(pair.held));
      pair.held = undefined;
      await once(pair.far, 'data');
    },
  };
}
