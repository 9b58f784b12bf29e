/** Each command that a request may need, with arguments in Lua that Redis can check a user's permissions against. */
export const COMMANDS: Readonly<Record<string, string>> = {
  EVAL: "'', 0",
  EXISTS: 'state',
  HDEL: "intents, ''",
  HEXISTS: "intents, ''",
  HLEN: 'intents',
  HMGET: "state, ''",
  HSCAN: 'intents, 0',
  HSET: "state, '', ''",
  HVALS: 'intents',
  PEXPIRE: 'state, 0',
  PTTL: 'state',
  PUBLISH: "channel, ''",
  TIME: '',
  UNLINK: 'state',
  XADD: "log, '*', '', ''",
  XRANGE: "log, '-', '+'",
  XREVRANGE: "log, '+', '-'",
  XTRIM: "log, 'MINID', 0",
  ZADD: "leases, 0, ''",
  ZRANGE: 'acks, 0, 0',
  ZRANGEBYSCORE: 'leases, 0, 0',
  ZREM: "leases, ''",
  ZREMRANGEBYSCORE: 'writers, 0, 0',
  ZSCORE: "deadlines, ''",
};

const samples = Object.entries(COMMANDS).map(([name, operands]) => `{ '${name}', ${operands} }`);

/**
 * Lua that defines `call`, which names a refused command as Redis 7.0 does not. On Redis 7, an instance that is new
 * also learns at once of the commands that only a later request would be refused.
 */
export const PERMISSION_CHECKS: string = `
local function refuse(names) error('the ACL does not let this user run ' .. names .. '.', 0) end
local function call(name, ...)
  local reply = redis.pcall(name, ...)
  if type(reply) ~= 'table' or not reply.err then return reply end
  if string.find(reply.err, 'user executing the script') then refuse(name) end
  -- A command that failed has changed nothing, and this raises its error in the server's own form.
  return redis.call(name, ...)
end
if theirEpoch == '' and redis.acl_check_cmd then
  local refused = {}
  for _, sample in ipairs({ ${samples.join(', ')} }) do
    local checked, allowed = pcall(redis.acl_check_cmd, unpack(sample))
    if checked and not allowed then refused[#refused + 1] = sample[1] end
  end
  if #refused > 0 then refuse(table.concat(refused, ', ')) end
end`;
