-- Return the record of the job that an idempotency key has made, if any.
return encode(made_with(ARGV[2], ARGV[3]))
