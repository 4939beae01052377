-- Take back the jobs whose lease has lapsed, and drop expired ones from the indexes. Return the records of the former.
local BATCH = 200  -- Redis serves nobody else while a script runs
local time, taken = digits(now()), {}

write_even_if_full()
for _, id in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', time, 'LIMIT', 0, BATCH)) do
  redis.call('ZREM', LEASES, id)
  local job = find(id)
  if job then
    requeue(job, true)
    table.insert(taken, encode(job))
  end
end

for _, entry in ipairs(redis.call('ZRANGEBYSCORE', EXPIRIES, '-inf', time, 'LIMIT', 0, BATCH)) do
  local id, state, scope = string.match(entry, '(%S+) (%S+) (%S+)')
  unindex({id = id, scope = scope}, state)
  unindex({id = id, scope = scope}, 'any')
  redis.call('ZREM', EXPIRIES, entry)
end
redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', time)

-- Busy workers go from job to job without reading messages. All messages are alike, so a few are as good as many.
if redis.call('LLEN', MESSAGES) > BATCH then redis.call('LTRIM', MESSAGES, 0, BATCH - 1) end
return taken
