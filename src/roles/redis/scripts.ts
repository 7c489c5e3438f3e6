// The first key is a hash of the entries, and the second a sorted set of their keys. Arguments travel
// as one JSON text in ARGV[1], since neither Lua nor the clients can spread a long list. ARGV[2] says
// what to do about a client's `keyPrefix`, and ARGV[3] and ARGV[4] are the two keys without it.
// ARGV[5] says whether a replica may answer.

// Release 1.0.0 ignored the keyPrefix of node-redis, so data without it may be this store's or
// another environment's. Only the operator knows which.
// With one of the two keys evicted, a role could be deleted while in use.
const START = `
local hash, order = KEYS[1], KEYS[2]
if ARGV[2] == 'ignore' then
  hash, order = ARGV[3], ARGV[4]
elseif ARGV[2] == 'ask' and hash ~= ARGV[3] and redis.call('EXISTS', hash) == 0
  and redis.pcall('EXISTS', ARGV[3]) == 1 then
  return redis.error_reply('ERR The client has a keyPrefix, but there is a store without it, at ' .. ARGV[3] ..
    '. Pass { useKeyPrefix: false } to go on using that one, or { useKeyPrefix: true } for a separate one.')
end
if redis.call('HLEN', hash) ~= redis.call('ZCARD', order) then
  return redis.error_reply(hash .. ' and ' .. order .. ' disagree. Was one evicted or deleted?')
end
local input = cjson.decode(ARGV[1])
`;

// After a failover, a client may stay connected to the old primary, which no revocation reaches.
// Scripts may not call ROLE, and access rules often refuse INFO. So the test is a write that changes
// nothing, and INFO serves only for a user who may not write. The error starts as Redis's own does,
// since that is what a `reconnectOnError` of ioredis looks for.
const ON_PRIMARY = `
if ARGV[5] ~= 'replica' then
  local probe = redis.pcall('HDEL', hash, '!probe')
  if type(probe) == 'table' then
    local isReplica = string.find(probe.err, 'READONLY')
    if not isReplica then
      local info = redis.pcall('INFO', 'replication')
      isReplica = type(info) == 'string' and string.find(info, 'role:slave')
    end
    if isReplica then
      return redis.error_reply('READONLY The server is a replica, which may have missed a revocation. ' ..
        'Connect to the primary, or pass { allowReplica: true }.')
    end
  end
end
`;

// Sets `now` to the server's time in milliseconds, or to false if access rules refuse TIME. Before
// version 5, Redis lets a script write after TIME only if it has called `replicate_commands`.
const NOW = `
if redis.replicate_commands then redis.replicate_commands() end
local time = redis.pcall('TIME')
local now = time[1] ~= nil and time[1] * 1000 + math.floor(time[2] / 1000)
`;

export const TIME = `${NOW}
return now and string.format('%.0f', now)`;

export const GET = `${START}${ON_PRIMARY}
local values = {}
for place, key in ipairs(input) do values[place] = redis.call('HGET', hash, key) end
return values`;

export const SCAN = `${START}${ON_PRIMARY}
local entries = {}
local keys = redis.call('ZRANGEBYLEX', order, input.from, input.to, 'LIMIT', 0, input.limit)
for place, key in ipairs(keys) do entries[place] = { key, redis.call('HGET', hash, key) } end
return entries`;

// A client may send a commit again when its reply was lost, as ioredis does by default. The second
// run would fail its expectations, and the directory would take that for a lost race and write
// again. So a commit leaves a receipt for as long as the directory may wait for it, and a second
// entry by which later commits find and remove the receipt. No key of a directory starts with "!".
//
// Redis does not undo a script that fails halfway. So the one command that access rules are
// likely to refuse comes first, and its hearers cannot read before the script has ended.
export const COMMIT = `${START}
local receipt = '!receipt/' .. input.id
if redis.call('HGET', hash, receipt) then return 1 end
for _, entry in ipairs(input.expect) do
  if redis.call('HGET', hash, entry[1]) ~= entry[2] then return 0 end
end
${NOW}
redis.call('PUBLISH', input.channel, input.message)
local function put(key, value)
  if value then
    redis.call('HSET', hash, key, value)
    redis.call('ZADD', order, 0, key)
  else
    redis.call('HDEL', hash, key)
    redis.call('ZREM', order, key)
  end
end
for _, entry in ipairs(input.write) do put(entry[1], entry[2]) end

now = now or input.sentAt
local function due(at) return string.format('!until/%015.0f/', at) end
put(receipt, '')
put(due(now + input.timeout) .. input.id, receipt)
for _, key in ipairs(redis.call('ZRANGEBYLEX', order, '[!until/', '(' .. due(now), 'LIMIT', 0, 10)) do
  put(redis.call('HGET', hash, key), false)
  put(key, false)
end
return 1`;
