import { LOG_LENGTH, PROTOCOL_VERSION, type SyncRequest } from '../cache/coherence/bus.ts';

export const NEWER_STATE = 'UNSTALE_VERSION';
/** Redis disconnects a subscriber whose output passes 8 MB for long, so a longer catch-up becomes a fresh start. */
const MOST_CATCH_UP_BYTES = 8_000_000;

export const KEY_SUFFIXES: readonly string[] = ['state', 'leases', 'acks', 'deadlines', 'intents', 'log', 'writers'];

export function scriptArguments(channel: string, request: SyncRequest): string[] {
  const { instance, epoch, position, lease, longest, appends } = request;
  const entries = appends.flatMap(({ body, opens = '', closes = '', hold = 0 }) => [body, opens, closes, hold]);
  return [channel, instance, epoch, position, lease, longest, ...entries].map(String);
}

/**
 * One `SyncRequest`, run atomically: the `Coordinator` in Lua, for a server that can lose any key at any time.
 * Each collection that the promise rests on keeps a member named '', so that a lost one differs from an
 * empty one. A notice that only confirms goes to the writers who wait for it, and not to every instance.
 */
export const SYNC_SCRIPT: string = `
local state, leases, acks, deadlines, intents, log, writers = unpack(KEYS)
local channel, instance, theirEpoch = ARGV[1], ARGV[2], ARGV[3]
local applied, lease, longestHeard = tonumber(ARGV[4]), tonumber(ARGV[5]), tonumber(ARGV[6])
local call = redis.call
local function whole(number) return string.format('%.0f', number) end
local function list(texts) return #texts == 0 and '[]' or cjson.encode(texts) end

local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local runId = string.match(call('INFO', 'server'), 'run_id:(%x+)')
local saved = call('HMGET', state, 'version', 'runId', 'epoch', 'born', 'position', 'confirmed', 'longest',
  'leasedUntil', 'unsureUntil')
if (tonumber(saved[1]) or 0) > ${PROTOCOL_VERSION} then return redis.error_reply('${NEWER_STATE} ' .. saved[1]) end
local epoch, born, position, confirmed = saved[3], tonumber(saved[4]), tonumber(saved[5]), tonumber(saved[6])
local longest, leasedUntil, unsureUntil = tonumber(saved[7]), tonumber(saved[8]), tonumber(saved[9])

local intact = saved[2] == runId and epoch and born and position and confirmed and longest and leasedUntil
  and unsureUntil and call('EXISTS', leases, acks, deadlines, intents) == 4
  and not (theirEpoch == epoch and applied > position)
if not intact then
  longest = longest or 0
  epoch, born, position, confirmed = redis.sha1hex(runId .. time[1] .. time[2] .. instance), now, 0, 0
  leasedUntil, unsureUntil = 0, now + longest
  call('DEL', unpack(KEYS))
  call('HSET', state, 'version', ${PROTOCOL_VERSION}, 'runId', runId, 'epoch', epoch, 'born', whole(born))
  for _, key in ipairs({ leases, acks, deadlines }) do call('ZADD', key, '+inf', '') end
  call('HSET', intents, '', '')
end

local known = theirEpoch == epoch
longest = math.max(longest, lease)
leasedUntil = math.max(leasedUntil, now + lease)
unsureUntil = math.max(unsureUntil, born + longestHeard)
local wait = math.min(math.max(leasedUntil, unsureUntil) - now, math.max(longest, longestHeard))

local dropped = #call('XRANGE', log, '0-' .. whole(position + 1), '+')
if dropped > 0 then call('DEL', log) end

local added = {}
local function append(body)
  local id = '0-' .. whole(position + 1)
  -- A stream that was given a higher id refuses ours, even once that entry is gone.
  if redis.pcall('XADD', log, 'MAXLEN', '~', ${LOG_LENGTH}, id, 'body', body) ~= id then
    call('DEL', log)
    call('XADD', log, id, 'body', body)
  end
  position = position + 1
  added[#added + 1] = body
end
for _, intent in ipairs(call('ZRANGEBYSCORE', deadlines, '-inf', whole(now), 'LIMIT', 0, 1000)) do
  call('ZREM', deadlines, intent)
  if call('HDEL', intents, intent) == 1 then append(cjson.encode({ op = 'expire', intent = intent })) end
end
for at = 7, #ARGV, 4 do
  local body, opens, closes, hold = ARGV[at], ARGV[at + 1], ARGV[at + 2], tonumber(ARGV[at + 3])
  if opens == '' then
    if closes ~= '' then
      call('HDEL', intents, closes)
      if now < born + hold then call('ZADD', deadlines, whole(born + hold), closes)
      else call('ZREM', deadlines, closes) end
    end
    append(body)
  elseif not call('ZSCORE', deadlines, opens) or call('HEXISTS', intents, opens) == 1 then
    call('ZADD', deadlines, 'GT', whole(now + wait + hold), opens)
    call('HSET', intents, opens, body)
    append(body)
  end
end

local acknowledged = not known and 0 or applied == position - #added and position or applied
call('ZADD', leases, lease == 0 and 0 or whole(now + lease), instance)
call('ZADD', acks, 'GT', whole(acknowledged), instance)
for _, holder in ipairs(call('ZRANGEBYSCORE', leases, '-inf', whole(now))) do
  call('ZREM', leases, holder)
  call('ZREM', acks, holder)
end

local before = confirmed
if now >= unsureUntil then
  local least = call('ZRANGE', acks, 0, 0, 'WITHSCORES')
  confirmed = math.max(confirmed, least[1] == '' and position or tonumber(least[2]))
end
call('HSET', state, 'position', whole(position), 'confirmed', whole(confirmed), 'longest', whole(longest),
  'leasedUntil', whole(leasedUntil), 'unsureUntil', whole(unsureUntil))
local head = '{"version":${PROTOCOL_VERSION},"epoch":"' .. epoch .. '","position":' .. whole(position)
  .. ',"confirmed":' .. whole(confirmed) .. ',"entries":'
if #ARGV > 6 and position > confirmed then call('ZADD', writers, whole(position), instance) end
if #added > 0 then call('PUBLISH', channel, head .. list(added) .. '}')
elseif confirmed > before then
  for _, writer in ipairs(call('ZRANGE', writers, 0, -1)) do call('PUBLISH', channel .. ':' .. writer, head .. '[]}') end
end
if confirmed > before then call('ZREMRANGEBYSCORE', writers, '-inf', whole(confirmed)) end

local grant = ',"acknowledged":' .. whole(acknowledged) .. ',"wait":' .. whole(wait) .. ',"longest":' .. whole(longest)
  .. ',"dropped":' .. dropped .. '}'
if known then
  local missed, bytes = {}, 0
  if applied < position then
    for index, entry in ipairs(call('XRANGE', log, '0-' .. whole(applied + 1), '+')) do
      missed[index] = entry[2][2]
      bytes = bytes + #missed[index]
    end
  end
  if #missed == position - applied and bytes <= ${MOST_CATCH_UP_BYTES} then return head .. list(missed) .. grant end
end
local open = {}
for _, body in ipairs(call('HVALS', intents)) do
  if body ~= '' then open[#open + 1] = body end
end
return head .. '[],"intents":' .. list(open) .. grant
`;
