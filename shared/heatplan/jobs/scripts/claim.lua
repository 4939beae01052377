-- Start an attempt at the oldest job of the plant whose last turn is longest ago.
local lease, worker, known_format = tonumber(ARGV[2]), ARGV[3], tonumber(ARGV[4])
local DAY = 86400

local scope = redis.call('ZRANGE', TURNS, 0, 0)[1]
if not scope then return nil end

write_even_if_full()
redis.call('SET', last_turn_key(scope), digits(redis.call('INCR', SEQUENCE)), 'EX', DAY)

local id = redis.call('ZRANGE', index_key(scope, 'queued'), 0, 0)[1]
local job = id and find(id)
if id and not job then
  -- Evicted or deleted by hand. Left in the queue, it would block its plant for good.
  unindex({id = id, scope = scope}, 'queued')
  unindex({id = id, scope = scope}, 'any')
end
if not job or tonumber(job.format) > known_format then  -- that one waits for a worker of a later release
  review_turn(scope)
  return nil
end

move(job, 'running')
local time = now()
if not job.started_at then observe('wait', math.max(0, time - job.created_at) / 1000) end
update(job, 'attempts', digits(job.attempts + 1), 'started_at', job.started_at or digits(time), 'worker', worker)
redis.call('ZADD', LEASES, digits(time + lease), id)
return {encode(job), redis.call('GET', request_key(id)), redis.call('GET', hint_key(id)), schedule_of(id)}
