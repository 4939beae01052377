-- Take back the jobs whose lease has lapsed, and drop expired ones from the indexes. Return the ids of the former.
local BATCH = 200  -- Redis serves nobody else while a script runs
local time = digits(now())

local lapsed = redis.call('ZRANGEBYSCORE', LEASES, '-inf', time, 'LIMIT', 0, BATCH)
for _, id in ipairs(lapsed) do
  redis.call('ZREM', LEASES, id)
  local job = find(id)
  if job then requeue(job, true) end
end

for _, entry in ipairs(redis.call('ZRANGEBYSCORE', EXPIRIES, '-inf', time, 'LIMIT', 0, BATCH)) do
  local id, state, scope = string.match(entry, '(%S+) (%S+) (%S+)')
  unindex({id = id, scope = scope}, state)
  unindex({id = id, scope = scope}, 'any')
  redis.call('ZREM', EXPIRIES, entry)
end

-- Busy workers go from job to job without reading messages. All messages are alike, so a few are as good as many.
redis.call('LTRIM', MESSAGES, 0, BATCH - 1)
return lapsed
