// The `Coordinator` in PL/pgSQL. Its tables are unlogged, so a request waits for no disk or replica. PostgreSQL empties
// such tables after a crash and on a promoted replica, which is just when their contents could have been rolled back.
import { LOG_BYTES, LOG_LENGTH } from '../../../cache/coherence/bus.ts';
import { AS_OWNER, dollarQuoted, identifier, literal } from './text.ts';

/** How long a name outlasts its last request, in milliseconds. It is above the longest `commitTimeout`. */
const KEPT = 25 * 3_600_000;

/** `sync` holds the name's lock, so its answer is short: a long one could wait on a silent client. `read` has the rest. */
export function coordinatorSql(schema: string): string {
  const ours = identifier(schema);
  const ofCache = `name text NOT NULL REFERENCES ${ours}.caches ON DELETE CASCADE`;
  return `
CREATE UNLOGGED TABLE ${ours}.caches (
  name text PRIMARY KEY, epoch text NOT NULL, started timestamptz NOT NULL, born bigint NOT NULL,
  position bigint NOT NULL DEFAULT 0, mark text NOT NULL DEFAULT '', confirmed bigint NOT NULL DEFAULT 0,
  longest bigint NOT NULL, longest_until bigint NOT NULL DEFAULT 0, leased_until bigint NOT NULL DEFAULT 0,
  unsure_until bigint NOT NULL, half bigint NOT NULL DEFAULT 0, bytes bigint NOT NULL DEFAULT 0);
CREATE UNLOGGED TABLE ${ours}.leases (
  ${ofCache}, instance text, until bigint NOT NULL, position bigint NOT NULL,
  recording_since bigint, PRIMARY KEY (name, instance));
CREATE UNLOGGED TABLE ${ours}.intents (
  ${ofCache}, id text, until bigint NOT NULL, body text, PRIMARY KEY (name, id));
CREATE UNLOGGED TABLE ${ours}.log (
  ${ofCache}, position bigint, mark text NOT NULL, body text NOT NULL, PRIMARY KEY (name, position));

CREATE FUNCTION ${ours}.sync(cache text, request jsonb, records boolean, topic text) RETURNS text
LANGUAGE plpgsql ${AS_OWNER} AS ${dollarQuoted(`
DECLARE
  asker text := request->>'instance';
  applied bigint := request->>'position';
  lease bigint := request->>'lease';
  longest_heard bigint := request->>'longest';
  state ${ours}.caches;
  was ${ours}.caches;
  now bigint; wait bigint; acknowledged bigint; known boolean; our_mark text; new_mark text;
  bodies text[]; entry text; item record;
BEGIN
  PERFORM pg_advisory_xact_lock(hashtextextended(${literal(`${schema}.caches `)} || cache, 0));
  SELECT * INTO state FROM ${ours}.caches WHERE name = cache FOR UPDATE;
  now := floor(extract(epoch FROM clock_timestamp()) * 1000);
  known := coalesce(state.epoch = request->>'epoch', false);
  our_mark := CASE applied WHEN state.position THEN state.mark WHEN 0 THEN ''
    ELSE (SELECT mark FROM ${ours}.log WHERE name = cache AND position = applied) END;
  IF state.started IS DISTINCT FROM pg_postmaster_start_time()
    OR known AND (applied > state.position OR our_mark <> request->>'mark') THEN
    DELETE FROM ${ours}.caches WHERE name IN (
      SELECT name FROM ${ours}.caches WHERE name = cache OR greatest(born, leased_until) < now - ${KEPT}
      FOR UPDATE SKIP LOCKED);
    INSERT INTO ${ours}.caches (name, epoch, started, born, longest, unsure_until)
      VALUES (cache, gen_random_uuid(), pg_postmaster_start_time(), now, coalesce(state.longest, 0),
        now + coalesce(state.longest, 0))
      RETURNING * INTO state;
    known := false;
  END IF;
  known := known AND our_mark IS NOT NULL;
  was := state;

  IF state.born + longest_heard > now THEN
    state.unsure_until := greatest(state.unsure_until, state.born + longest_heard);
    state.longest := greatest(state.longest, longest_heard);
  END IF;
  IF lease >= state.longest
    OR lease > 0 AND now >= greatest(state.longest_until, state.unsure_until, state.leased_until - lease) THEN
    state.longest := lease;
    state.longest_until := now + lease;
  END IF;
  state.leased_until := greatest(state.leased_until, now + lease);
  wait := least(greatest(state.leased_until, state.unsure_until) - now, state.longest);

  WITH ended AS (DELETE FROM ${ours}.intents WHERE name = cache AND until <= now RETURNING id, body)
  SELECT coalesce(array_agg('{"op":"expire","intent":' || to_json(id) || '}'), '{}') INTO bodies
    FROM ended WHERE body IS NOT NULL;
  FOR item IN
    SELECT * FROM jsonb_to_recordset(request->'appends') AS (body text, opens text, closes text, hold bigint)
  LOOP
    IF item.opens IS NOT NULL THEN
      INSERT INTO ${ours}.intents AS earlier VALUES (cache, item.opens, now + wait + item.hold, item.body)
        ON CONFLICT (name, id) DO UPDATE SET until = greatest(earlier.until, excluded.until)
        WHERE earlier.body IS NOT NULL;
      CONTINUE WHEN NOT FOUND;
    ELSIF item.closes IS NOT NULL THEN
      DELETE FROM ${ours}.intents WHERE name = cache AND id = item.closes;
      -- An intent with no body is closed. It is remembered so that nobody carries it over from before a restart.
      INSERT INTO ${ours}.intents SELECT cache, item.closes, state.born + item.hold WHERE now < state.born + item.hold;
    END IF;
    bodies := bodies || item.body;
  END LOOP;
  FOREACH entry IN ARRAY bodies LOOP
    new_mark := right(gen_random_uuid()::text, 12);
    entry := format('{"mark":"%s","after":"%s",%s', new_mark, state.mark, substr(entry, 2));
    state.position := state.position + 1;
    state.mark := new_mark;
    state.bytes := state.bytes + octet_length(entry);
    INSERT INTO ${ours}.log VALUES (cache, state.position, new_mark, entry);
    IF state.bytes > ${LOG_BYTES / 2} OR state.position - state.half >= ${LOG_LENGTH} THEN
      DELETE FROM ${ours}.log WHERE name = cache AND position < state.half;
      state.half := state.position;
      state.bytes := 0;
    END IF;
  END LOOP;

  acknowledged := CASE WHEN NOT known THEN 0 WHEN applied = was.position THEN state.position ELSE applied END;
  INSERT INTO ${ours}.leases AS held VALUES (cache, asker, now + lease, acknowledged, CASE WHEN records THEN now END)
    ON CONFLICT (name, instance) DO UPDATE SET until = excluded.until, position = greatest(held.position, acknowledged);
  DELETE FROM ${ours}.leases WHERE name = cache AND until <= now;
  IF now >= state.unsure_until THEN
    state.confirmed := greatest(state.confirmed,
      coalesce((SELECT min(position) FROM ${ours}.leases WHERE name = cache), state.position));
  END IF;
  UPDATE ${ours}.caches SET position = state.position, mark = state.mark, confirmed = state.confirmed,
    longest = state.longest, longest_until = state.longest_until, leased_until = state.leased_until,
    unsure_until = state.unsure_until, half = state.half, bytes = state.bytes
    WHERE name = cache;
  IF topic IS NOT NULL AND (state.position > was.position OR state.confirmed > was.confirmed) THEN
    PERFORM pg_notify(${literal(schema)}, topic);
  END IF;
  RETURN json_build_object('epoch', state.epoch, 'acknowledged', acknowledged, 'wait', wait, 'longest', state.longest);
END`)};

-- STABLE, so that it sees one snapshot. With no position, it gives only the end of the log.
CREATE FUNCTION ${ours}.read(cache text, their_epoch text, applied bigint) RETURNS text
LANGUAGE plpgsql STABLE ${AS_OWNER} AS ${dollarQuoted(`
DECLARE
  state ${ours}.caches;
  entries text[] := '{}';
  still_open text[];
BEGIN
  SELECT * INTO state FROM ${ours}.caches WHERE name = cache;
  IF state.epoch = their_epoch AND applied < state.position THEN
    entries := ARRAY(SELECT body FROM ${ours}.log WHERE name = cache AND position > applied ORDER BY position);
  END IF;
  IF applied IS NOT NULL AND (state.epoch <> their_epoch OR applied + cardinality(entries) <> state.position) THEN
    entries := '{}';
    still_open := ARRAY(SELECT body FROM ${ours}.intents WHERE name = cache AND body IS NOT NULL);
  END IF;
  RETURN json_strip_nulls(json_build_object(
    'epoch', state.epoch, 'position', state.position, 'mark', state.mark, 'confirmed', state.confirmed,
    'entries', entries, 'intents', still_open,
    'recorder', (SELECT instance FROM ${ours}.leases WHERE name = cache AND recording_since IS NOT NULL
      ORDER BY recording_since, instance LIMIT 1)));
END`)};
`;
}
