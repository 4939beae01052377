-- Return each registered plant as JSON, with its numbers of queued and running jobs.
local plants = {}
for _, scope in ipairs(redis.call('SMEMBERS', PLANTS)) do
  local plant = read_hash(plant_key(scope))
  if plant then table.insert(plants, {cjson.encode(plant), count(scope, 'queued'), count(scope, 'running')}) end
end
return plants
