-- Count the jobs of one scope and state.
return redis.call('ZCARD', index_key(ARGV[2], ARGV[3]))
