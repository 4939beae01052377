-- The steps that several scripts share.

local MAX_LOSSES = 3
local BUCKETS = {'0.1', '0.3', '1', '3', '10', '30', '60', '120', '300', '900', '3600', '14400'}  -- seconds
local retention = tonumber(ARGV[1])

-- Lua would write a large number with an exponent.
local function digits(number) return string.format('%.0f', number) end

local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

-- Past `maxmemory`, Redis lets a script go on writing if its first write needed no memory. Only new jobs are to be
-- refused then: the accepted ones must keep their leases and finish.
local function write_even_if_full() redis.call('DEL', 'heatplan:nothing') end

-- Reading

local function read_hash(key)
  local fields, hash = redis.call('HGETALL', key), {}
  for i = 1, #fields, 2 do hash[fields[i]] = fields[i + 1] end
  return #fields > 0 and hash or nil
end

local function find(id) return read_hash(record_key(id)) end

local function count(scope, state) return redis.call('ZCARD', index_key(scope, state)) end

-- The job, if it is within the caller's scope.
local function visible(id, scope)
  local job = find(id)
  return job and (scope == 'all' or scope == job.scope) and job or nil
end

-- The fence: the job, if this attempt is still the one that may write to it.
local function held(id, attempt)
  local job = find(id)
  return job and job.state == 'running' and job.attempts == attempt and job or nil
end

-- Its plant's earlier jobs, and one of each other plant for every turn until its own, as far as they have so many.
local function jobs_ahead(job)
  local own = redis.call('ZRANK', index_key(job.scope, 'queued'), job.id) or 0
  local place, plants = redis.call('ZRANK', TURNS, job.scope), redis.call('ZCARD', TURNS)
  local others = place and own * (plants - 1) + place or (own + 1) * plants
  return own + math.min(others, count('all', 'queued') - count(job.scope, 'queued'))
end

-- A record as one string, which a client reads far sooner than a reply of many parts.
local function encode(job)
  if not job then return false end
  job.jobs_ahead = job.state == 'queued' and digits(jobs_ahead(job)) or nil
  return cjson.encode(job)
end

local function schedule_of(id) return redis.call('HMGET', schedule_key(id), 'summary', 'furnaces') end

local function made_with(scope, key)
  local id = redis.call('GET', idempotency_key(scope, key))
  return id and find(id) or nil
end

-- How many of a plant's jobs could start now, given the workers.
local function startable(scope)
  local queued = count(scope, 'queued')
  local cap = queued > 0 and tonumber(redis.call('HGET', plant_key(scope), 'max_running') or '')
  return cap and math.min(queued, cap - count(scope, 'running')) or queued
end

-- Counting

local function tally(name) redis.call('HINCRBY', COUNTERS, name, 1) end

local function observe(histogram, seconds)
  local bucket = '+Inf'
  for _, bound in ipairs(BUCKETS) do
    if seconds <= tonumber(bound) then bucket = bound break end
  end
  tally(histogram .. ':' .. bucket)
  redis.call('HINCRBY', COUNTERS, histogram .. ':milliseconds', digits(seconds * 1000))
end

-- Writing

local function update(job, ...)
  local fields = {...}
  for i = 1, #fields, 2 do job[fields[i]] = fields[i + 1] end
  redis.call('HSET', record_key(job.id), ...)
end

local function index(job, state)
  redis.call('ZADD', index_key('all', state), job.sequence, job.id)
  redis.call('ZADD', index_key(job.scope, state), job.sequence, job.id)
end

local function unindex(job, state)
  redis.call('ZREM', index_key('all', state), job.id)
  redis.call('ZREM', index_key(job.scope, state), job.id)
  if state == 'running' then redis.call('ZREM', LEASES, job.id) end
end

-- Called after every change to a plant's queue, running jobs or cap, so that a claim never has to search.
local function review_turn(scope)
  if startable(scope) > 0 then
    redis.call('ZADD', TURNS, redis.call('GET', last_turn_key(scope)) or 0, scope)
  else
    redis.call('ZREM', TURNS, scope)
  end
end

local function review_outbox(scope)
  if redis.call('EXISTS', sending_key(scope)) == 1 then return end
  local first = redis.call('ZRANGE', outbox_key(scope), 0, 0)[1]
  if first then
    redis.call('ZADD', OUTBOXES, digits(tonumber(redis.call('ZSCORE', outbox_key(scope), first))), scope)
  else
    redis.call('ZREM', OUTBOXES, scope)
  end
end

local function move(job, state)
  unindex(job, job.state)
  update(job, 'state', state)
  index(job, state)
  review_turn(job.scope)
end

local function expiry_entry(job) return job.id .. ' ' .. job.state .. ' ' .. job.scope end

-- Every job ends here, once. A cancel that was accepted wins over any other outcome.
local function finish(job, state, stop_reason, error_code, error_message)
  if job.cancelling then
    state, stop_reason = 'cancelled', stop_reason == 'optimal' and stop_reason or 'cancelled'
  end
  move(job, state)
  local time = now()
  update(job, 'finished_at', digits(time), 'stop_reason', stop_reason)
  if state == 'failed' then
    update(job, 'error_code', error_code, 'error_message', error_message)
    tally('failed:' .. error_code)
  end
  tally('finished:' .. state)
  if job.elapsed_seconds then observe('solve', tonumber(job.elapsed_seconds)) end
  if job.fell_back == '1' then tally('fallbacks') end

  if (redis.call('HGET', plant_key(job.scope), 'webhook') or '') ~= '' then
    redis.call('ZADD', outbox_key(job.scope), digits(time), job.id)
    review_outbox(job.scope)
  end

  redis.call('UNLINK', hint_key(job.id))
  local expiry = digits(time + retention)
  redis.call('ZADD', EXPIRIES, expiry, expiry_entry(job))
  for _, key in ipairs(job_keys(job)) do redis.call('PEXPIREAT', key, expiry) end
end

-- A running job goes back to its old place in the queue, unless it has been cancelled or lost too often.
local function requeue(job, lost)
  if lost then tally('losses') end
  if job.cancelling then
    finish(job, 'cancelled', 'cancelled')
  elseif lost and redis.call('HINCRBY', record_key(job.id), 'losses', 1) >= MAX_LOSSES then
    finish(job, 'failed', '', 'worker_lost', 'The worker or its solver was lost ' .. MAX_LOSSES .. ' times.')
  else
    move(job, 'queued')
  end
end
