// KEYS[1] is a hash of the entries, and KEYS[2] a sorted set of their keys. Arguments travel as one
// JSON text, since neither Lua nor the clients can spread a long list.

/** With one of the two evicted, a role could be deleted while in use. */
const START = `
if redis.call('HLEN', KEYS[1]) ~= redis.call('ZCARD', KEYS[2]) then
  return redis.error_reply(KEYS[1] .. ' and ' .. KEYS[2] .. ' disagree. Was one evicted or deleted?')
end
local input = cjson.decode(ARGV[1])
`;

export const GET = `${START}
local values = {}
for place, key in ipairs(input) do values[place] = redis.call('HGET', KEYS[1], key) end
return values`;

export const SCAN = `${START}
local entries = {}
local keys = redis.call('ZRANGEBYLEX', KEYS[2], input.from, input.to, 'LIMIT', 0, input.limit)
for place, key in ipairs(keys) do entries[place] = { key, redis.call('HGET', KEYS[1], key) } end
return entries`;

// Redis does not undo a script that fails halfway. So the one command that access rules are
// likely to refuse comes first, and its hearers cannot read before the script has ended.
export const COMMIT = `${START}
for _, entry in ipairs(input.expect) do
  if redis.call('HGET', KEYS[1], entry[1]) ~= entry[2] then return 0 end
end
redis.call('PUBLISH', input.channel, input.message)
for _, entry in ipairs(input.write) do
  if entry[2] then
    redis.call('HSET', KEYS[1], entry[1], entry[2])
    redis.call('ZADD', KEYS[2], 0, entry[1])
  else
    redis.call('HDEL', KEYS[1], entry[1])
    redis.call('ZREM', KEYS[2], entry[1])
  end
end
return 1`;
