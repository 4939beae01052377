-- Remove all of a job. If it is running, the fence tells its worker.
local job = visible(ARGV[2], ARGV[3])
if not job then return 0 end

write_even_if_full()
unindex(job, job.state)
unindex(job, 'any')
review_turn(job.scope)
redis.call('ZREM', outbox_key(job.scope), job.id)
review_outbox(job.scope)
redis.call('ZREM', EXPIRIES, expiry_entry(job))
redis.call('UNLINK', unpack(job_keys(job)))
return 1
