-- Store and queue a job, unless its idempotency key has made one already or its plant's queue is full.
local id, scope, request, hint, key, fingerprint = unpack(ARGV, 2, 7)

local earlier = key ~= '' and made_with(scope, key)
if earlier then return {'repeated', encode(earlier)} end

local max_queued = redis.call('HGET', plant_key(scope), 'max_queued')
if max_queued and count(scope, 'queued') >= tonumber(max_queued) then return {'full', max_queued} end

local job = {id = id}
update(job, 'id', id, 'scope', scope, 'sequence', digits(redis.call('INCR', SEQUENCE)), 'state', 'queued',
  'attempts', '0', 'created_at', digits(now()), unpack(ARGV, 8))
redis.call('SET', request_key(id), request)
if hint ~= '' then redis.call('SET', hint_key(id), hint) end
if key ~= '' then
  update(job, 'idempotency', key, 'fingerprint', fingerprint)
  redis.call('SET', idempotency_key(scope, key), id)
end
index(job, 'any')
index(job, 'queued')
review_turn(scope)
tally('accepted')
return {'created', encode(job)}
