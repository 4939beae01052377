-- Remove all of a job. If it is running, the fence tells its worker.
local job = find(ARGV[2])
if not job then return 0 end

unindex(job, job.state)
unindex(job, 'any')
redis.call('ZREM', EXPIRIES, expiry_entry(job))
redis.call('UNLINK', unpack(job_keys(job.id)))
return 1
