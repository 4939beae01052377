-- Store an attempt's better schedule or bound. What has not changed or is not known yet comes as ''.
local job = held(ARGV[2], ARGV[3])
local elapsed, objective, best_bound, gap, fell_back, event, summary, furnaces = unpack(ARGV, 4)
local MAX_EVENTS = 500
if not job then return 0 end

write_even_if_full()
local moved = objective ~= job.objective or best_bound ~= job.best_bound
update(job, 'elapsed_seconds', elapsed, 'objective', objective, 'best_bound', best_bound, 'gap', gap,
  'fell_back', fell_back)
if summary ~= '' then redis.call('HSET', schedule_key(job.id), 'summary', summary) end
if furnaces ~= '' then redis.call('HSET', schedule_key(job.id), 'furnaces', furnaces) end

local key = events_key(job.id)
if moved and redis.call('RPUSH', key, event) > MAX_EVENTS then
  -- Keep every other event. Their number is odd, so the first and the last are among them.
  local events = redis.call('LRANGE', key, 0, -1)
  redis.call('DEL', key)
  for i = 1, #events, 2 do redis.call('RPUSH', key, events[i]) end
end
return 1
