-- Store and queue a job, and return its record.
local id, scope, request = ARGV[2], ARGV[3], ARGV[4]

local job = {id = id, scope = scope, sequence = digits(redis.call('INCR', SEQUENCE))}
update(job, 'id', id, 'scope', scope, 'sequence', job.sequence, 'state', 'queued', 'attempts', 0,
  'created_at', digits(now()), unpack(ARGV, 5))
redis.call('SET', request_key(id), request)
index(job, 'any')
index(job, 'queued')
return record(id)
