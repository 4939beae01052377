-- Return a job's record, alone or with one of its parts.
local id, part = ARGV[2], ARGV[3]

if part == 'request' then return {record(id), redis.call('GET', request_key(id))} end
if part == 'schedule' then return {record(id), redis.call('HMGET', schedule_key(id), 'summary', 'furnaces')} end
if part == 'events' then return {record(id), redis.call('LRANGE', events_key(id), 0, -1)} end
return record(id)
