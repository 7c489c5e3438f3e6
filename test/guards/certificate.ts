import { execFileSync } from 'node:child_process';

/** A key and a self-signed certificate for `localhost`. */
export function makeCertificate() {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1';
  const args = `${request} -subj /CN=localhost -keyout -`.split(' ');
  const text = execFileSync('openssl', args, { stdio: ['ignore', 'pipe', 'ignore'] }).toString();
  const [key, cert] = text.split(/(?=-----BEGIN CERTIFICATE)/).map((part) => Buffer.from(part));
  return { key, cert };
}
