-- The keys, and the steps that several scripts share. This file is put in front of every script.
--
--   heatplan:job:ID              hash    the record that clients poll; small, whatever the job's size
--   heatplan:job:ID:request      string  JSON
--   heatplan:job:ID:schedule     hash    `furnaces` and `summary` as JSON, so that a new bound rewrites no load
--   heatplan:job:ID:events       list    the history of objective and bound, as JSON
--   heatplan:jobs:SCOPE:STATE    zset    ids by sequence number. SCOPE is `all` or one plant's, and STATE may be `any`.
--                                        A plant's `queued` index is its queue.
--   heatplan:sequence            string  numbers jobs and turns
--   heatplan:turns               zset    the scopes that have queued jobs, by their last turn
--   heatplan:last-turn:SCOPE     string  remembers that turn while the queue is empty
--   heatplan:leases              zset    running ids, by the end of their lease
--   heatplan:expiries            zset    "ID STATE SCOPE" of finished jobs, by the end of their retention
--   heatplan:celery:work         list    Celery's messages; see bell.py
--
-- Times are milliseconds on Redis's clock, so the machines' clocks need not agree. Scripts derive keys from what they
-- read, which rules out Redis Cluster. Each takes the retention as ARGV[1].

local SEQUENCE, TURNS = 'heatplan:sequence', 'heatplan:turns'
local LEASES, EXPIRIES = 'heatplan:leases', 'heatplan:expiries'
local MESSAGES = 'heatplan:celery:work'
local MAX_LOSSES = 3

local retention = tonumber(ARGV[1])

local function record_key(id) return 'heatplan:job:' .. id end
local function request_key(id) return record_key(id) .. ':request' end
local function schedule_key(id) return record_key(id) .. ':schedule' end
local function events_key(id) return record_key(id) .. ':events' end
local function job_keys(id) return {record_key(id), request_key(id), schedule_key(id), events_key(id)} end
local function index_key(scope, state) return 'heatplan:jobs:' .. scope .. ':' .. state end
local function last_turn_key(scope) return 'heatplan:last-turn:' .. scope end

-- Lua would write a large number with an exponent.
local function digits(number) return string.format('%.0f', number) end

local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

local function record(id) return redis.call('HGETALL', record_key(id)) end

local function find(id)
  local fields, job = record(id), {}
  for i = 1, #fields, 2 do job[fields[i]] = fields[i + 1] end
  return job.id and job or nil
end

local function update(job, ...) redis.call('HSET', record_key(job.id), ...) end

-- The fence: the job, if this attempt is still the one that may write to it.
local function held(id, attempt)
  local job = find(id)
  return job and job.state == 'running' and job.attempts == attempt and job or nil
end

local function index(job, state)
  redis.call('ZADD', index_key('all', state), job.sequence, job.id)
  redis.call('ZADD', index_key(job.scope, state), job.sequence, job.id)
  if state == 'queued' then
    redis.call('ZADD', TURNS, 'NX', redis.call('GET', last_turn_key(job.scope)) or 0, job.scope)
  end
end

local function unindex(job, state)
  redis.call('ZREM', index_key('all', state), job.id)
  redis.call('ZREM', index_key(job.scope, state), job.id)
  if state == 'queued' and redis.call('EXISTS', index_key(job.scope, state)) == 0 then
    redis.call('ZREM', TURNS, job.scope)
  elseif state == 'running' then
    redis.call('ZREM', LEASES, job.id)
  end
end

local function move(job, state)
  unindex(job, job.state)
  job.state = state
  update(job, 'state', state)
  index(job, state)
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
  if state == 'failed' then update(job, 'error_code', error_code, 'error_message', error_message) end
  local expiry = digits(time + retention)
  redis.call('ZADD', EXPIRIES, expiry, expiry_entry(job))
  for _, key in ipairs(job_keys(job.id)) do redis.call('PEXPIREAT', key, expiry) end
end

-- A running job goes back to its old place in the queue, unless it has been cancelled or lost too often.
local function requeue(job, lost)
  if job.cancelling then
    finish(job, 'cancelled', 'cancelled')
  elseif lost and redis.call('HINCRBY', record_key(job.id), 'losses', 1) >= MAX_LOSSES then
    finish(job, 'failed', '', 'worker_lost', 'The worker or its solver was lost ' .. MAX_LOSSES .. ' times.')
  else
    move(job, 'queued')
  end
end
