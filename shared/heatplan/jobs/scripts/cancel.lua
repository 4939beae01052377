-- End a queued job, or flag a running one for its worker. Return the record.
local job = visible(ARGV[2], ARGV[3])

write_even_if_full()
if job and job.state == 'queued' then
  finish(job, 'cancelled', 'cancelled')
elseif job and job.state == 'running' then
  update(job, 'cancelling', '1')
end
return encode(job)
