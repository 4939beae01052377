-- End a job with its attempt's outcome.
local job, elapsed = held(ARGV[2], ARGV[3]), ARGV[4]
if not job then return 0 end

write_even_if_full()
update(job, 'elapsed_seconds', elapsed)
finish(job, unpack(ARGV, 5))
return 1
