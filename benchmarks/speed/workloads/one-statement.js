import { seeded } from '../../support/measure.js';
import { casbin, cedar, oldPbac, ours } from '../contenders.js';

const ACTIONS = ['iam:CreateUser', 'iam:UpdateUser', 'iam:DeleteUser'];
const PREFIX = 'arn:aws:iam:::user/';

export const policy = {
  Version: '2012-10-17',
  Statement: [
    {
      Effect: 'Allow',
      Action: ACTIONS,
      Resource: [`${PREFIX}\${req:UserName}`],
      Condition: { IpAddress: { 'req:IpAddress': '10.0.20.0/24' } },
    },
  ],
};

export function requests() {
  const { below, pick } = seeded(1);
  return Array.from({ length: 4096 }, () => {
    const UserName = `user${below(1000)}`;
    return {
      action: pick(...ACTIONS, ...ACTIONS, 'iam:ListUsers'),
      resource: PREFIX + pick(UserName, UserName, UserName, 'root'),
      context: { req: { UserName, IpAddress: `10.0.${pick(20, 20, 20, 21)}.${below(256)}` } },
    };
  });
}

export const expected = ({ action, resource, context: { req } }) =>
  ACTIONS.includes(action) &&
  resource === PREFIX + req.UserName &&
  req.IpAddress.startsWith('10.0.20.');

export const contenders = {
  'pbac-engine': () => ours(policy),
  'hand-written': () => ({ decide: expected }),
  'pbac 0.3.2': () => oldPbac(policy),
  casbin: () =>
    casbin(
      {
        request: 'act, obj, name, ip',
        policy: 'act, prefix, range',
        matcher: 'r.act == p.act && r.obj == p.prefix + r.name && ipMatch(r.ip, p.range)',
        rows: ACTIONS.map((action) => [action, PREFIX, '10.0.20.0/24', 'allow']),
      },
      ({ action, resource, context: { req } }) => [action, resource, req.UserName, req.IpAddress],
    ),
  // Cedar cannot join strings, so it is given the name from the resource.
  Cedar: () =>
    cedar(
      `permit(principal, action in [${ACTIONS.map((action) => `Action::"${action}"`)}], resource)
       when { context.target == context.name && context.ip.isInRange(ip("10.0.20.0/24")) };`,
      ({ resource, context: { req } }) => ({
        target: resource.slice(PREFIX.length),
        name: req.UserName,
        ip: { __extn: { fn: 'ip', arg: req.IpAddress } },
      }),
    ),
};
