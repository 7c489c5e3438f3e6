import { seeded } from '../../support/measure.js';
import { casl, ours } from '../contenders.js';

/** Statements with one action and different resource prefixes. Half of the requests meet one. */
export function prefixes(count) {
  const projects = Array.from({ length: count }, (_, index) => `p${index * 2}`);
  const { below } = seeded(4);
  const projectOf = ({ resource }) => resource.split('/')[1];
  const Statement = projects.map((project) => ({
    Effect: 'Allow',
    Action: 'doc:read',
    Resource: `project/${project}/*`,
  }));
  return {
    requests: () =>
      Array.from({ length: 4096 }, () => ({
        action: 'doc:read',
        resource: `project/p${below(count * 2)}/doc/${below(1000)}`,
      })),
    expected: (request) => projectOf(request).slice(1) % 2 === 0,
    contenders: {
      'pbac-engine': () => ours({ Statement }),
      // Equality on a field is faster in CASL than a prefix.
      CASL: () =>
        casl(
          projects.map((project) => ({ action: 'read', subject: 'doc', conditions: { project } })),
          (request) => ({ action: 'read', subject: { type: 'doc', project: projectOf(request) } }),
        ),
    },
  };
}
