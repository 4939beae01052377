-- End a queued job, or flag a running one for its worker. Return the record.
local job = find(ARGV[2])

if job and job.state == 'queued' then
  finish(job, 'cancelled', 'cancelled')
elseif job and job.state == 'running' then
  update(job, 'cancelling', 1)
end
return record(ARGV[2])
