-- Start an attempt at the oldest job of the plant whose last turn is longest ago.
local lease = tonumber(ARGV[2])
local DAY = 86400

local scope = redis.call('ZRANGE', TURNS, 0, 0)[1]
if not scope then return nil end

local turn = digits(redis.call('INCR', SEQUENCE))
redis.call('ZADD', TURNS, turn, scope)
redis.call('SET', last_turn_key(scope), turn, 'EX', DAY)

local id = redis.call('ZRANGE', index_key(scope, 'queued'), 0, 0)[1]
local job = find(id)
if not job then
  -- Evicted or deleted by hand. Left in the queue, it would block its plant for good.
  unindex({id = id, scope = scope}, 'queued')
  unindex({id = id, scope = scope}, 'any')
  return nil
end

move(job, 'running')
local time = now()
update(job, 'attempts', job.attempts + 1, 'started_at', job.started_at or digits(time))
redis.call('ZADD', LEASES, digits(time + lease), id)
return {record(id), redis.call('GET', request_key(id)), redis.call('HMGET', schedule_key(id), 'summary', 'furnaces')}
