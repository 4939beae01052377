-- End an attempt that has no outcome, because its worker is stopping or its solver was lost.
local job, elapsed, lost = held(ARGV[2], ARGV[3]), ARGV[4], ARGV[5] == '1'
if not job then return 0 end

write_even_if_full()
update(job, 'elapsed_seconds', elapsed)
requeue(job, lost)
return 1
