-- Renew an attempt's lease, and tell it where it stands.
local job, lease, elapsed = held(ARGV[2], ARGV[3]), tonumber(ARGV[4]), ARGV[5]
if not job then return 'revoked' end

-- Workers ask often, to notice a cancel. Each write costs a disk sync, so most heartbeats only read.
local expiry = now() + lease
if expiry - (redis.call('ZSCORE', LEASES, job.id) or 0) >= math.min(1000, lease / 4) then
  write_even_if_full()
  redis.call('ZADD', LEASES, digits(expiry), job.id)
  update(job, 'elapsed_seconds', elapsed)
end
return job.cancelling and 'cancelling' or 'held'
