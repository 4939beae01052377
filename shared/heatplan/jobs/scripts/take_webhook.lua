-- Lease a webhook that is due. A plant has one under way at a time, so a receiver that hangs holds up no other plant.
local lease, time = tonumber(ARGV[2]), now()

for _ = 1, 200 do
  local scope = redis.call('ZRANGEBYSCORE', OUTBOXES, '-inf', digits(time), 'LIMIT', 0, 1)[1]
  if not scope then return nil end

  redis.call('DEL', sending_key(scope))  -- its lease has lapsed, if it is there at all
  local id = redis.call('ZRANGE', outbox_key(scope), 0, 0)[1]
  local job, plant = id and find(id), read_hash(plant_key(scope))
  if job and plant and (plant.webhook or '') ~= '' then
    redis.call('SET', sending_key(scope), id, 'PX', lease)
    redis.call('ZADD', OUTBOXES, digits(time + lease), scope)
    return {encode(job), plant.webhook, plant.webhook_secret, redis.call('HINCRBY', record_key(id), 'deliveries', 1)}
  end
  -- The job has expired, or its plant no longer has a webhook.
  if id then redis.call('ZREM', outbox_key(scope), id) end
  review_outbox(scope)
end
