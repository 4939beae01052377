-- Return the cursor of the next page, or nil, and the records of this one, newest first.
local scope, state, below, limit = ARGV[2], ARGV[3], ARGV[4], tonumber(ARGV[5])

local key = index_key(scope, state)
local ids, records = redis.call('ZREVRANGEBYSCORE', key, below, '-inf', 'LIMIT', 0, limit + 1), {}
for i = 1, math.min(limit, #ids) do records[i] = encode(find(ids[i])) end
return {#ids > limit and digits(tonumber(redis.call('ZSCORE', key, ids[limit]))), records}
