-- Register a plant or change some of its fields. Return 0 if it exists and should not, or the other way round.
local scope, is_new = ARGV[2], ARGV[3] == '1'

local before = read_hash(plant_key(scope))
if (before == nil) ~= is_new then return 0 end

write_even_if_full()
redis.call('HSET', plant_key(scope), unpack(ARGV, 4))
local plant = read_hash(plant_key(scope))
if before then redis.call('HDEL', API_KEYS, before.key) end
redis.call('HSET', API_KEYS, plant.key, plant.name)
redis.call('SADD', PLANTS, scope)
review_turn(scope)
return 1
