import { LOG_BYTES, LOG_LENGTH, PROTOCOL_VERSION, type SyncRequest } from '../../cache/coherence/bus.ts';
import { PERMISSION_CHECKS } from './permissions.ts';

export const NEWER_STATE = 'UNSTALE_VERSION';
/** How long the keys of a name outlast its last request, in milliseconds. It is above the longest `commitTimeout`. */
const KEPT = 25 * 3_600_000;
/** Entries are read this many at a time, so that a script stops soon after it has read too much. */
const PAGE = 32;

/** What INFO says of a server. */
export interface Identity {
  readonly runId: string;
  readonly history: string;
}

export const KEY_SUFFIXES: readonly string[] = ['state', 'leases', 'acks', 'deadlines', 'intents', 'log', 'writers'];

/** The state is compared with the server's identity only on a connection's `first` request, while that is up to date. */
export function scriptArguments(
  channel: string,
  request: SyncRequest,
  term: string,
  first: boolean,
  identity: Identity | undefined,
): string[] {
  const { instance, epoch, position, mark = '', lease, longest, appends } = request;
  const server = [term, identity?.runId ?? '', identity?.history ?? '', first && identity ? 'compare' : ''];
  const entries = appends.flatMap(({ body, opens = '', closes = '', hold = 0 }) => [body, opens, closes, hold]);
  return [channel, instance, epoch, position, lease, longest, mark, ...server, ...entries].map(String);
}

/**
 * One `SyncRequest`, run atomically: the `Coordinator` in Lua, for a server that can lose any key at any time.
 * Each collection that the promise rests on keeps a member named '', so that a lost one differs from an
 * empty one. A notice that only confirms goes to the writers who wait for it, and not to every instance.
 *
 * The script of 0.1.0 may run on the same keys. It appends unmarked entries, and keeps none of the fields from `history` on.
 */
export const SYNC_SCRIPT: string = `
local state, leases, acks, deadlines, intents, log, writers = unpack(KEYS)
local channel, instance, theirEpoch = ARGV[1], ARGV[2], ARGV[3]
local applied, lease, longestHeard = tonumber(ARGV[4]), tonumber(ARGV[5]), tonumber(ARGV[6])
local theirMark, term, runId, history, compares = ARGV[7], ARGV[8], ARGV[9], ARGV[10], ARGV[11] ~= ''
${PERMISSION_CHECKS}
local function whole(number) return string.format('%.0f', number) end
local function idOf(at) return '0-' .. whole(at) end
local function list(texts) return #texts == 0 and '[]' or cjson.encode(texts) end

local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local saved = call('HMGET', state, 'version', 'runId', 'epoch', 'born', 'position', 'confirmed', 'longest',
  'leasedUntil', 'unsureUntil', 'history', 'term', 'mark', 'marked', 'longestUntil', 'half', 'bytes')
if (tonumber(saved[1]) or 0) > ${PROTOCOL_VERSION} then return redis.error_reply('${NEWER_STATE} ' .. saved[1]) end
local epoch, born, position, confirmed = saved[3], tonumber(saved[4]), tonumber(saved[5]), tonumber(saved[6])
local longest, leasedUntil, unsureUntil = tonumber(saved[7]), tonumber(saved[8]), tonumber(saved[9])
local longestUntil, half, bytes = tonumber(saved[14]) or 0, tonumber(saved[15]) or 0, tonumber(saved[16]) or 0

local function markAt(at)
  if at == 0 then return '' end
  if at == tonumber(saved[13]) then return saved[12] end
  local entry = call('XRANGE', log, idOf(at), idOf(at))[1]
  if entry then return string.match(entry[2][2], '^{"mark":"(%w+)"') or '' end
  return at == position and '' or nil
end

local moved = term ~= '' and saved[11] ~= term
  or compares and (saved[2] ~= runId or history ~= '' and saved[10] and saved[10] ~= history)
local intact = not moved and epoch and born and position and confirmed and longest and leasedUntil and unsureUntil
  and call('EXISTS', leases, acks, deadlines, intents) == 4
local ourMark = intact and theirEpoch == epoch and applied <= position and markAt(applied)
local rolledBack = intact and theirEpoch == epoch and (applied > position or ourMark and ourMark ~= theirMark)
local fresh = not intact or rolledBack
if fresh then
  longest = longest or 0
  -- The script of 0.1.0 starts again whenever it does not find its own run id here.
  if runId == '' then runId = saved[2] or '' end
  epoch, born, position, confirmed = redis.sha1hex(runId .. time[1] .. time[2] .. instance), now, 0, 0
  leasedUntil, unsureUntil, half, bytes = 0, now + longest, 0, 0
  call('UNLINK', unpack(KEYS))
  call('HSET', state, 'version', ${PROTOCOL_VERSION}, 'runId', runId, 'epoch', epoch, 'born', whole(born), 'term', term)
  for _, key in ipairs({ leases, acks, deadlines }) do call('ZADD', key, '+inf', '') end
  call('HSET', intents, '', '')
end
if history ~= '' and (fresh or compares) then call('HSET', state, 'history', history) end

local known, mark = not fresh and ourMark, markAt(position)
if born + longestHeard > now then
  unsureUntil, longest = math.max(unsureUntil, born + longestHeard), math.max(longest, longestHeard)
end
if lease >= longest or lease > 0 and now >= math.max(longestUntil, unsureUntil, leasedUntil - lease) then
  longest, longestUntil = lease, now + lease
end
leasedUntil = math.max(leasedUntil, now + lease)
local wait = math.min(math.max(leasedUntil, unsureUntil) - now, longest)

local dropped = #call('XRANGE', log, idOf(position + 1), '+', 'COUNT', ${PAGE})
if dropped > 0 then call('UNLINK', log) end

local function count(at, size)
  bytes = bytes + size
  if bytes <= ${LOG_BYTES / 2} then return end
  call('XTRIM', log, 'MINID', idOf(half))
  half, bytes = at, 0
end
-- The script of 0.1.0 does not count what it appends. Its newest entries are counted here, and any before them dropped.
local counted, sizes, total = tonumber(saved[13]) or 0, {}, 0
while position - #sizes > counted and total <= ${LOG_BYTES / 2} do
  local page = call('XREVRANGE', log, idOf(position - #sizes), idOf(counted + 1), 'COUNT', ${PAGE})
  if #page == 0 then break end
  for _, entry in ipairs(page) do
    sizes[#sizes + 1] = #entry[2][2]
    total = total + #entry[2][2]
  end
end
if total > ${LOG_BYTES / 2} then half, bytes = position - #sizes + 1, 0 end
for back = #sizes, 1, -1 do count(position - back + 1, sizes[back]) end

local added = {}
local stamp = string.sub(redis.sha1hex(time[1] .. '.' .. time[2] .. instance), 1, 12)
local function append(body)
  position = position + 1
  if string.sub(body, 1, 2) == '{"' then
    body = '{"mark":"' .. stamp .. #added .. '","after":"' .. mark .. '",' .. string.sub(body, 2)
    mark = stamp .. #added
  else mark = '' end
  -- A stream that was given a higher id refuses ours, even once that entry is gone.
  if redis.pcall('XADD', log, 'MAXLEN', '~', ${LOG_LENGTH}, idOf(position), 'body', body) ~= idOf(position) then
    call('UNLINK', log)
    call('XADD', log, idOf(position), 'body', body)
  end
  added[#added + 1] = body
  count(position, #body)
end
for _, intent in ipairs(call('ZRANGEBYSCORE', deadlines, '-inf', whole(now), 'LIMIT', 0, 1000)) do
  call('ZREM', deadlines, intent)
  if call('HDEL', intents, intent) == 1 then append(cjson.encode({ op = 'expire', intent = intent })) end
end
for at = 12, #ARGV, 4 do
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
for _, holder in ipairs(call('ZRANGEBYSCORE', leases, '-inf', whole(now), 'LIMIT', 0, 1000)) do
  call('ZREM', leases, holder)
  call('ZREM', acks, holder)
end

local before = confirmed
if now >= unsureUntil then
  local least = call('ZRANGE', acks, 0, 0, 'WITHSCORES')
  confirmed = math.max(confirmed, least[1] == '' and position or tonumber(least[2]))
end
call('HSET', state, 'position', whole(position), 'confirmed', whole(confirmed), 'longest', whole(longest),
  'leasedUntil', whole(leasedUntil), 'unsureUntil', whole(unsureUntil), 'longestUntil', whole(longestUntil),
  'mark', mark, 'marked', whole(position), 'half', whole(half), 'bytes', whole(bytes))
local head = '{"version":${PROTOCOL_VERSION},"epoch":"' .. epoch .. '","position":' .. whole(position)
  .. ',"mark":"' .. mark .. '","confirmed":' .. whole(confirmed) .. ',"entries":'
if #ARGV > 11 and position > confirmed then call('ZADD', writers, whole(position), instance) end
if #added > 0 then call('PUBLISH', channel, head .. list(added) .. '}')
elseif confirmed > before then
  for _, writer in ipairs(call('ZRANGE', writers, 0, -1)) do call('PUBLISH', channel .. ':' .. writer, head .. '[]}') end
end
if confirmed > before then call('ZREMRANGEBYSCORE', writers, '-inf', whole(confirmed)) end
-- The log and the writers come and go, so they may be new whenever something was sent.
if #ARGV > 11 or #added > 0 or call('PTTL', state) < ${KEPT - 60_000} then
  for _, key in ipairs(KEYS) do call('PEXPIRE', key, ${KEPT}) end
end

local grant = ',"acknowledged":' .. whole(acknowledged) .. ',"wait":' .. whole(wait) .. ',"longest":' .. whole(longest)
  .. ',"dropped":' .. dropped .. '}'
if known then
  local missed, size = {}, 0
  while applied + #missed < position and size <= ${LOG_BYTES} do
    local page = call('XRANGE', log, idOf(applied + #missed + 1), '+', 'COUNT', ${PAGE})
    if #page == 0 or page[#page][1] ~= idOf(applied + #missed + #page) then break end
    for _, entry in ipairs(page) do
      missed[#missed + 1] = entry[2][2]
      size = size + #entry[2][2]
    end
  end
  if #missed == position - applied then return head .. list(missed) .. grant end
end
if call('HLEN', intents) > ${PAGE} then return head .. '[],"unlisted":true' .. grant end
local open = {}
for _, body in ipairs(call('HVALS', intents)) do
  if body ~= '' then open[#open + 1] = body end
end
return head .. '[],"intents":' .. list(open) .. grant
`;
