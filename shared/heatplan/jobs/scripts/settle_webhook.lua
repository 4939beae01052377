-- End a try at a webhook: it was `delivered`, is `abandoned`, or is `retried` after a delay.
local id, scope, result, delay = ARGV[2], ARGV[3], ARGV[4], tonumber(ARGV[5])

write_even_if_full()
if result == 'retried' then
  redis.call('ZADD', outbox_key(scope), 'XX', digits(now() + delay), id)
else
  redis.call('ZREM', outbox_key(scope), id)
end
tally('webhooks:' .. result)
if redis.call('GET', sending_key(scope)) == id then redis.call('DEL', sending_key(scope)) end
review_outbox(scope)
